#include "support/box_tree.hpp"

#include <Eigen/Geometry>
#include <bit>
#include <numeric>
#include <unsupported/Eigen/BVH>

namespace metachron {
namespace {

using Eigen::AlignedBox3d, Eigen::Vector3d;

AlignedBox3d as_aligned(const Box& box) {
  return {Vector3d(box.low.data()), Vector3d(box.high.data())};
}

// NOLINTBEGIN(readability-identifier-naming): Eigen calls these members.
template <class Meets>
struct Intersector {
  Meets intersectVolume;
  const std::function<void(Index)>& visit;

  bool intersectObject(int item) const {
    visit(item);
    return false;
  }
};

struct Minimizer {
  using Scalar = double;

  Vector3d point;
  const std::function<double(Index)>& minimumOnObject;

  double minimumOnVolume(const AlignedBox3d& box) const { return box.exteriorDistance(point); }
};
// NOLINTEND(readability-identifier-naming)

void order_compactly(std::span<std::pair<Triple, Index>> points) {
  if (points.size() < 2) return;
  Box box;
  for (const auto& [point, number] : points) box.include(point);
  const std::size_t cut = std::bit_floor(2 * points.size() / 3);
  std::ranges::nth_element(points, points.begin() + static_cast<Index>(cut), {},
                           [axis = box.longest_axis()](const auto& each) { return each.first[axis]; });
  order_compactly(points.first(cut));
  order_compactly(points.subspan(cut));
}

}  // namespace

struct BoxTree::Hierarchy : Eigen::KdBVH<double, 3, int> {};

BoxTree::BoxTree(std::span<const Box> boxes) : whole_(box_around(boxes)) {
  std::vector<int> items(boxes.size());
  std::iota(items.begin(), items.end(), 0);
  std::vector<AlignedBox3d> aligned(boxes.size());
  std::ranges::transform(boxes, aligned.begin(), as_aligned);
  const auto hierarchy = std::make_shared<Hierarchy>();
  hierarchy->init(items.begin(), items.end(), aligned.begin(), aligned.end());
  hierarchy_ = hierarchy;
}

void BoxTree::near(const Box& box, const std::function<void(Index)>& visit) const {
  if (whole_.is_empty() || !whole_.meets(box)) return;
  const auto meets = [wanted = as_aligned(box)](const AlignedBox3d& held) { return held.intersects(wanted); };
  Intersector<decltype(meets)> intersector{meets, visit};
  Eigen::BVIntersect(*hierarchy_, intersector);
}

void BoxTree::along(const Triple& origin, const Triple& direction,
                    const std::function<void(Index)>& visit) const {
  if (whole_.is_empty()) return;
  const auto meets = [from = Vector3d(origin.data()),
                      slowness = Eigen::Array3d(direction.data()).inverse().eval()](const AlignedBox3d& box) {
    const Eigen::Array3d first = (box.min() - from).array() * slowness;
    const Eigen::Array3d second = (box.max() - from).array() * slowness;
    constexpr double rounding = 1e-12;
    return std::max(first.min(second).maxCoeff(), 0.0) <= (1 + rounding) * first.max(second).minCoeff();
  };
  Intersector<decltype(meets)> intersector{meets, visit};
  Eigen::BVIntersect(*hierarchy_, intersector);
}

double BoxTree::least(const Triple& point, const std::function<double(Index)>& distance) const {
  if (whole_.is_empty()) return infinity;
  Minimizer minimizer{Vector3d(point.data()), distance};
  return Eigen::BVMinimize(*hierarchy_, minimizer);
}

std::vector<Index> compact_order(std::span<const Triple> points) {
  std::vector<std::pair<Triple, Index>> numbered(points.size());
  for (Index i = 0; i < std::ssize(points); ++i) numbered[i] = {points[i], i};
  order_compactly(numbered);
  std::vector<Index> order(points.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = numbered[i].second;
  return order;
}

}  // namespace metachron
