#pragma once

#include "physics/stokes/kernel/domain.hpp"
#include "physics/stokes/sum/near_sum.hpp"
#include "physics/stokes/sum/sum_plan.hpp"

namespace metachron {

/// The sharp part of what the ceiling adds to the mobility. Within the cutoff, that is the image in a wall
/// and the image in a free surface, mixed by the ratio of the viscosities (Aderogba and Blake 1978). The
/// mucus has their difference, mirrored. So it is a near sum of images alone, with heights taken from the
/// ceiling.
template <class Number>
class TopImages {
 public:
  enum class Targets { below, in_mucus };

  TopImages(const SumPlan& plan, const Domain& domain, Targets side);

  /// As in NearSum. Targets on the other side get nothing.
  void place(std::span<const Triple> targets, std::span<const Triple> others, bool mutual,
             const std::optional<Pair>& period = std::nullopt);
  void add(std::span<const Triple> target_forces, std::span<const Triple> other_forces,
           const SumScales& scales, std::span<Triple> velocities);

 private:
  /// Those within reach of the ceiling, on the side that `up` points to.
  std::vector<Triple> choose(std::span<const Triple> points, double up, std::vector<Index>& chosen) const;

  double ceiling_, reach_;
  double up_;  ///< from the ceiling to the targets: 1 or −1
  NearSum<Number> near_;
  std::vector<Index> targets_, others_;
};

}  // namespace metachron
