#pragma once

#include <memory>
#include <string>
#include <vector>

#include "parallel/ranks.hpp"
#include "physics/fluid/settings.hpp"
#include "physics/stokes/back_flow.hpp"
#include "physics/stokes/blur.hpp"
#include "physics/stokes/flow_sum.hpp"

namespace metachron {

/// The velocities that forces on equal blobs cause above a no-slip wall and under any top, in the deck's
/// units. blur.hpp deals with blobs at a boundary. All members but `method` are collective.
class Mobility {
 public:
  struct Settings {
    double radius;
    double viscosity;
    double tolerance;
    SumMethod method;
    Domain domain;
  };

  Mobility(const Ranks& ranks, const Settings& settings);

  /// The memory that it would take on all ranks together.
  static double bytes(const Settings& settings);

  /// Of one sum, in pairs of the direct sum.
  static double cost(const Settings& settings);

  /// "direct" or "fast", with the fast sum's parameters.
  const std::string& method() const { return method_; }

  /// This rank's blobs.
  void place(std::span<const Triple> positions);
  void at_blobs(std::span<const Triple> forces, std::span<Triple> velocities);
  /// The same with no copies: it adds to the velocities, and spoils the forces. Their size, to within many
  /// powers of ten, saves a pass if all ranks know it.
  void add_at_blobs(std::span<Triple> forces, std::optional<double> typical_force,
                    std::span<Triple> velocities);

  /// At this rank's own blobs without force, which may lie anywhere. It forgets what was placed,
  /// and leaves out the BackFlow of a closed channel.
  std::vector<Triple> at_points(std::span<const Triple> positions, std::span<const Triple> forces,
                                std::span<const Triple> points);

 private:
  double largest(std::span<const Triple> forces) const;
  SumScales scales_for(double typical_force) const;

  Ranks ranks_;
  double radius_;
  double unit_;
  std::string method_;
  std::unique_ptr<FlowSum> sum_;
  Layers layers_;  ///< in radii
  Blur blur_;
  std::optional<BackFlow> back_flow_;
  std::vector<double> back_flow_at_blobs_;
};

}  // namespace metachron
