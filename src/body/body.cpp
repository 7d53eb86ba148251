#include "body/body.hpp"

#include <Eigen/Geometry>

namespace metachron {

using namespace triples;

Body::Body(std::shared_ptr<const Shape> shape, const Triple& position, const BaseAxes& axes, bool holds_fluid)
    : shape_(std::move(shape)), position_(position), axes_(axes), holds_fluid_(holds_fluid) {
  for (const auto& face : shape_->triangles().faces) {
    for (const std::int32_t vertex : face)
      box_.include(into_laboratory(shape_->triangles().vertices[vertex]));
  }
}

std::array<double, 4> Body::orientation() const {
  Eigen::Matrix3d columns;
  columns << Eigen::Vector3d(axes_.along.data()), Eigen::Vector3d(axes_.across.data()),
      Eigen::Vector3d(axes_.up.data());
  const Eigen::Quaterniond turn(columns);
  return {turn.w(), turn.x(), turn.y(), turn.z()};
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
  for (int body = 0; body < size(); ++body) {
    if (body == skipped) continue;
    const Clearance own = clearance(body, point, std::min(reach, least.distance));
    if (own.distance < least.distance) least = own;
  }
  return least;
}

}  // namespace metachron
