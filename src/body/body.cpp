#include "body/body.hpp"

namespace metachron {

using namespace triples;

Body::Body(std::shared_ptr<const Shape> shape, const Triple& position, const BaseAxes& axes, bool holds_fluid)
    : shape_(std::move(shape)),
      position_(position),
      axes_(axes),
      orientation_(axes.orientation()),
      holds_fluid_(holds_fluid) {
  for (const auto& face : shape_->triangles().faces) {
    for (const std::int32_t vertex : face)
      box_.include(into_laboratory(shape_->triangles().vertices[vertex]));
  }
}

void Body::move_to(const Placement& place) {
  position_ = place.position;
  orientation_ = place.orientation;
  axes_ = BaseAxes::of(orientation_);
  const Box& own = shape_->box();
  const Triple middle = into_laboratory(0.5 * (own.low + own.high));
  for (int c = 0; c < 3; ++c) {
    const double half = (std::abs(axes_.along[c]) * own.side(0) + std::abs(axes_.across[c]) * own.side(1) +
                         std::abs(axes_.up[c]) * own.side(2)) /
                        2;
    box_.low[c] = std::max(middle[c] - half, position_[c] - shape_->radius());
    box_.high[c] = std::min(middle[c] + half, position_[c] + shape_->radius());
  }
}

Triple Body::into_own(const Triple& point) const {
  return axes_.into_base(point - position_);
}

Triple Body::into_laboratory(const Triple& point) const {
  return position_ + axes_.into_carpet(point);
}

Clearance Body::clearance(const Triple& point) const {
  const Triple own = into_own(point), away = own - shape_->foot(own).point;
  const double distance = length_of(away), sign = shape_->encloses(own) == holds_fluid_ ? 1 : -1;
  // So close to the surface, rounding hides the way from it.
  const double hair = 1e-6 * length_of(box_.high - box_.low);
  if (distance < 1e-3 * hair) return {0, normal(point, hair)};
  return {sign * distance, axes_.into_carpet((sign / distance) * away)};
}

Triple Body::normal(const Triple& point, double blur) const {
  return axes_.into_carpet((holds_fluid_ ? -1 : 1) * shape_->outward(into_own(point), blur));
}

/// A curved surface bulges beyond its triangles. Bodies that have travelled many periods would each have as
/// many images to search.
void Bodies::index() {
  constexpr int few = 8;
  constexpr double bulge = 1.02;
  if (size() <= few) return;
  std::vector<Ball> around;
  around.reserve(all.size());
  for (const Body& body : all) {
    // A vessel matters to all points, also to those outside it.
    const double room = body.holds_fluid() && !period ? 1e6 : bulge;
    around.push_back({image_near(0, body.position()), room * body.shape().radius()});
  }
  balls.emplace(std::move(around), period);
}

void Bodies::near(const Ball& ball, const std::function<void(int)>& visit) const {
  std::vector<int> found;
  if (!balls || !std::isfinite(ball.radius)) {
    for (int body = 0; body < size(); ++body) visit(body);
    return;
  }
  balls->overlapping(ball,
                     [&](Index body, const Triple& /*way*/) { found.push_back(static_cast<int>(body)); });
  std::ranges::sort(found);
  std::for_each(found.begin(), std::unique(found.begin(), found.end()), visit);
}

const Body* Bodies::vessel() const {
  const auto found = std::ranges::find_if(all, &Body::holds_fluid);
  return found == all.end() ? nullptr : &*found;
}

Box Bodies::box() const {
  Box whole;
  for (const Body& body : all) whole.include(body.box());
  return whole;
}

Triple Bodies::image_near(int body, const Triple& point) const {
  Triple image = point;
  for (int c = 0; c < 2 && period; ++c)
    image[c] -= (*period)[c] * std::round((point[c] - all[body].box().middle(c)) / (*period)[c]);
  return image;
}

Clearance Bodies::clearance(int body, const Triple& point, double reach) const {
  const Triple image = image_near(body, point);
  const Box& box = all[body].box();
  // A curved surface bulges beyond its triangles.
  constexpr double bulge = 0.01;
  if (!all[body].holds_fluid() &&
      !box.widened(std::max(reach, 0.0) + bulge * box.side(box.longest_axis())).meets({image, image}))
    return {};
  Clearance found = all[body].clearance(image);
  found.body = body;
  return found;
}

Clearance Bodies::least_clearance(const Triple& point, double reach, int skipped) const {
  Clearance least;
  const auto try_out = [&](int body) {
    if (body == skipped) return;
    const Clearance own = clearance(body, point, std::min(reach, least.distance));
    if (own.distance < least.distance) least = own;
  };
  near({point, std::max(reach, 0.0)}, std::cref(try_out));
  return least;
}

}  // namespace metachron
