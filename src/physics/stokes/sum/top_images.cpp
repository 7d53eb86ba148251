#include "physics/stokes/sum/top_images.hpp"

namespace metachron {
namespace {

/// As seen from the ceiling.
std::vector<Triple> upside_down(std::span<const Triple> forces, const std::vector<Index>& chosen) {
  std::vector<Triple> some(forces.empty() ? 0 : chosen.size());
  for (std::size_t i = 0; i < some.size(); ++i) {
    const auto [x, y, z] = forces[chosen[i]];
    some[i] = {x, y, -z};
  }
  return some;
}

}  // namespace

template <class Number>
TopImages<Number>::TopImages(const SumPlan& plan, const Domain& domain, Targets side)
    : ceiling_(domain.boundary.layers.ceiling),
      reach_(plan.cutoff - (side == Targets::below ? ceiling_ - domain.lower_top() : 0)),
      up_(side == Targets::below ? -1 : 1),
      near_(Splitting(plan.sharpness, plan.cutoff, plan.tolerance), plan.keeps_pairs, true,
            ImageWeights{domain.boundary.layers.wall_share() - (side == Targets::below ? 0 : 1),
                         1 - domain.boundary.layers.wall_share()}) {}

template <class Number>
std::vector<Triple> TopImages<Number>::choose(std::span<const Triple> points, double up,
                                              std::vector<Index>& chosen) const {
  std::vector<Triple> near;
  chosen.clear();
  for (Index i = 0; i < std::ssize(points); ++i) {
    const double distance = up * (points[i][2] - ceiling_);
    if (distance <= 0 || distance >= reach_) continue;
    chosen.push_back(i);
    near.push_back({points[i][0], points[i][1], distance});
  }
  return near;
}

template <class Number>
void TopImages<Number>::place(std::span<const Triple> targets, std::span<const Triple> others, bool mutual,
                              const std::optional<Pair>& period) {
  near_.place(choose(targets, up_, targets_), choose(others, -1, others_), mutual, period);
}

template <class Number>
void TopImages<Number>::add(std::span<const Triple> target_forces, std::span<const Triple> other_forces,
                            const SumScales& scales, std::span<Triple> velocities) {
  std::vector<Triple> flow(targets_.size());
  near_.add(upside_down(target_forces, targets_), upside_down(other_forces, others_), scales, flow);
  for (std::size_t i = 0; i < flow.size(); ++i) {
    for (int c = 0; c < 3; ++c) velocities[targets_[i]][c] += (c < 2 ? 1 : up_) * flow[i][c];
  }
}

template class TopImages<float>;
template class TopImages<double>;

}  // namespace metachron
