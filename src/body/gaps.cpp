#include "body/gaps.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Slides down the surface, in steps that are halved until they do good.
Gap narrowest_near(Gap gap, const Body& body, const ClearanceOf& other) {
  constexpr int most_tries = 60;
  constexpr double least_slope = 1e-7;
  double step = body.shape().radius();
  Shape::Foot foot = body.shape().foot(body.into_own(gap.point));
  for (int tries = 0; tries < most_tries; ++tries) {
    const Triple rise = body.axes().into_base(gap.clearance.normal);
    const Triple slope = rise - dot(rise, foot.normal) * foot.normal;
    if (step * length_of(slope) < least_slope * body.shape().radius()) break;
    const Shape::Foot next = body.shape().foot(foot.point - step * slope);
    const Triple point = body.into_laboratory(next.point);
    const Clearance clearance = other(point);
    if (clearance.distance < gap.clearance.distance - 0.3 * dot(slope, foot.point - next.point)) {
      gap = {point, clearance};
      foot = next;
    } else {
      step /= 2;
    }
  }
  return gap;
}

}  // namespace

std::vector<Gap> narrow_gaps(const Body& body, const ClearanceOf& other, double reach) {
  constexpr std::size_t most_vertices = 4000, most_gaps = 9;
  // The surface between the vertices may come this much nearer, in radii.
  constexpr double between_vertices = 0.35;
  const std::vector<Triple>& vertices = body.shape().outline().vertices;
  std::vector<Gap> candidates;
  for (std::size_t i = 0; i < vertices.size(); i += vertices.size() / most_vertices + 1) {
    const Triple point = body.into_laboratory(vertices[i]);
    const Clearance clearance = other(point);
    if (clearance.distance < reach + between_vertices * body.shape().radius())
      candidates.push_back({point, clearance});
  }
  if (candidates.empty()) return {};
  const auto distance_of = [](const Gap& gap) { return gap.clearance.distance; };
  std::vector<Gap> gaps{narrowest_near(std::ranges::min(candidates, {}, distance_of), body, other)};
  if (!(distance_of(gaps.front()) < reach)) return {};

  // Of the others, those come first that the least turn about the nearest would bring to touch.
  const auto room = [&](const Gap& gap) {
    double apart = infinity;
    for (const Gap& kept : gaps) apart = std::min(apart, length_of(gap.point - kept.point));
    return (distance_of(gap) - distance_of(gaps.front()) + 1e-3 * body.shape().radius()) / (apart * apart);
  };
  std::erase_if(candidates, [&](const Gap& gap) { return !(distance_of(gap) < reach); });
  while (gaps.size() < most_gaps && !candidates.empty()) {
    const auto next = std::ranges::min_element(candidates, {}, room);
    if (!std::isfinite(room(*next))) break;
    gaps.push_back(*next);
    candidates.erase(next);
  }
  return gaps;
}

}  // namespace metachron
