#include "rod/shapes.hpp"

#include <utility>

#include <Eigen/Geometry>

#include "support/triples.hpp"

namespace metachron {
namespace {

/// On the broken line through the values at these ascending places, which goes on beyond its ends.
Triple on_broken_line(std::span<const double> places, std::span<const Triple> values, double place) {
  if (places.size() == 1) return values[0];
  const Index after = std::upper_bound(places.begin() + 1, places.end() - 1, place) - places.begin();
  return triples::between(values[after - 1], values[after],
                          (place - places[after - 1]) / (places[after] - places[after - 1]));
}

}  // namespace

/// A chord points as the curve does at its middle. Its direction is interpolated, so that few points leave no
/// kinks.
std::vector<Triple> rotations_through(std::span<const Triple> points, const RodSettings& rod) {
  using namespace triples;
  std::vector<double> middles;
  std::vector<Triple> directions;
  double length = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double chord = length_of(points[i] - points[i - 1]);
    middles.push_back(length + chord / 2);
    directions.push_back((1 / chord) * (points[i] - points[i - 1]));
    length += chord;
  }

  std::vector<Triple> rotations;
  Eigen::Quaterniond frame(rod.clamp()[0], 0, rod.clamp()[1], 0);
  for (int j = 0; j < rod.segments; ++j) {
    const Triple tangent = on_broken_line(middles, directions, (j + 0.5) * length / rod.segments);
    const Eigen::Vector3d seen = frame.conjugate() * Eigen::Vector3d(tangent.data()).normalized();
    const Eigen::Quaterniond turn = Eigen::Quaterniond(1 + seen.z(), -seen.y(), seen.x(), 0).normalized();
    rotations.push_back(seen.z() > -0.99 ? (4 / (1 + turn.w())) * Triple{turn.x(), turn.y(), 0}
                                         : Triple{0, 4, 0});
    frame *= turn;
  }
  return rotations;
}

/// The sum of the rotations up to a segment is interpolated between the segments' middles.
std::vector<Triple> resampled_rotations(std::span<const Triple> rotations, int segments) {
  using namespace triples;
  if (std::ssize(rotations) == segments) return {rotations.begin(), rotations.end()};
  std::vector<double> middles;
  std::vector<Triple> sums;
  for (const Triple& c : rotations) {
    // Angles add up, where c = 4 tan(θ/4) n does not.
    const double size = length_of(c);
    middles.push_back((static_cast<double>(sums.size()) + 0.5) / static_cast<double>(rotations.size()));
    sums.push_back((sums.empty() ? Triple{} : sums.back()) +
                   (size > 0 ? 4 * std::atan(size / 4) / size : 1) * c);
  }
  std::vector<Triple> result;
  Triple before{};
  for (int j = 0; j < segments; ++j) {
    const Triple sum = on_broken_line(middles, sums, (j + 0.5) / segments),
                 turn = sum - std::exchange(before, sum);
    const double angle = std::min(length_of(turn), pi);
    result.push_back((angle > 0 ? 4 * std::tan(angle / 4) / length_of(turn) : 1) * turn);
  }
  return result;
}

}  // namespace metachron
