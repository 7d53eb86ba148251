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
  /// A sum, and what it is ready for.
  struct Plan {
    std::optional<Mobility> mobility;
    double ceiling = 0, reach = 0, targets = 0;
  };

  double uniform_above() const;
  double high_above() const;
  /// `all_targets` is the number to plan for.
  void prepare(Plan& plan, std::span<const Triple> positions, std::span<const Triple> targets,
               double all_targets) const;

  Ranks ranks_;
  Mobility::Settings sources_;
  bool sources_travel_, wandering_;
  std::array<Plan, 2> plans_;  ///< for the points below `high_above`, and the rest
};

}  // namespace metachron
