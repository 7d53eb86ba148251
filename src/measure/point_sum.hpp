#pragma once

#include "physics/stokes/sum/mobility.hpp"

namespace metachron {

/// The flow of forces at points that may lie anywhere in the fluid. It plans its sum anew as they spread.
class PointSum {
 public:
  /// `sources` is the sum of the forces' own blobs. If `wandering`, the points will differ from call to call.
  PointSum(const Ranks& ranks, Mobility::Settings sources, bool sources_travel, bool wandering);

  const Mobility::Settings& sources() const { return sources_; }

  /// Collective. For this rank's forces and points.
  std::vector<Triple> flow(std::span<const Triple> positions, std::span<const Triple> forces,
                           std::span<const Triple> points);

 private:
  double uniform_above() const;
  void prepare(std::span<const Triple> positions, std::span<const Triple> targets, double all_targets);

  Ranks ranks_;
  Mobility::Settings sources_;
  bool sources_travel_, wandering_;
  double ceiling_ = 0, reach_ = 0, targets_ = 0;  ///< that the mobility is ready for
  std::optional<Mobility> mobility_;
};

}  // namespace metachron
