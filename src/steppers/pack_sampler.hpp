#pragma once

#include "carpet/pack_vector.hpp"
#include "rod/kernel.hpp"
#include "rod/root.hpp"
#include "rod/sample.hpp"

namespace metachron {

/// Samples a window of packs at a time, and hands out their rods one by one.
class PackSampler {
 public:
  /// The first three must outlive it. `window` is in lanes.
  PackSampler(const Chain& chain, const Kernel& kernel, const PackVector& state, Index window);

  void sample(Index lane, const Root& root, RodSample& sample);

  /// Call it whenever the state changes.
  void forget() { first_lane_ = -1; }

 private:
  void sample_window(const LocalArray<const double>& array);

  const Chain& chain_;
  const Kernel& kernel_;
  const PackVector& state_;
  Index window_;
  AlignedBuffer workspace_, table_;
  Index first_lane_ = -1;
  std::vector<RodSample> rods_;  ///< of the window that starts there, with their roots at the origin
};

}  // namespace metachron
