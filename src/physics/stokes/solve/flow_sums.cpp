#include "physics/stokes/solve/flow_sums.hpp"

#include <cmath>

namespace metachron {
namespace {

Mobility::Settings grown(Mobility::Settings sum, const Triple& growth) {
  Domain& domain = sum.domain;
  for (int c = 0; c < 2; ++c) domain.extent.high[c] += (growth[c] - 1) * domain.extent.side(c);
  domain.ceiling = std::min(domain.ceiling + (growth[2] - 1) * (domain.ceiling - domain.floor),
                            std::max(domain.boundary.layers.ceiling - sum.radius, domain.ceiling));
  domain.source_area *= growth[0] * growth[1];
  if (growth[2] > 1) domain.source_height = domain.ceiling - domain.floor;
  return sum;
}

}  // namespace

FlowSums::FlowSums(const Ranks& ranks, const FlowPlan& plan, bool blobs_travel)
    : ranks_(ranks), full_(plan.sum), rough_(plan.rough_sum), blobs_travel_(blobs_travel) {
  use({1, 1, 1});
}

Triple FlowSums::growth_for(const Box& box) const {
  constexpr double step = 1.5;
  const Domain& domain = full_.domain;
  const auto for_side = [&](double side, int c) {
    return std::pow(step, std::ceil(std::log(std::max(side / domain.box().side(c), 1.0)) / std::log(step)));
  };
  const Boundary& boundary = domain.boundary;
  return {domain.period ? 1 : for_side(box.side(0), 0), domain.period ? 1 : for_side(box.side(1), 1),
          for_side(boundary.has_wall ? box.high[2] - boundary.wall_height : box.side(2), 2)};
}

void FlowSums::use(const Triple& growth) {
  if (!sums_.empty() && sums_.front().growth == growth) return;
  if (sums_.size() == 2 && sums_.back().growth == growth) return sums_.reverse();
  if (sums_.size() == 2) sums_.pop_back();
  sums_.push_front({growth, Mobility(ranks_, grown(full_, growth)), std::nullopt});
  if (rough_) sums_.front().rough.emplace(ranks_, grown(*rough_, growth));
}

void FlowSums::place(std::span<const Triple> points) {
  if (blobs_travel_) use(growth_for(ranks_.around(box_around(points))));
  full().place(points);
  if (has_rough()) rough().place(points);
}

}  // namespace metachron
