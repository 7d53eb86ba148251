#pragma once

#include <memory>
#include <string>
#include <vector>

#include "parallel/ranks.hpp"
#include "physics/fluid/settings.hpp"
#include "physics/stokes/kernel/back_flow.hpp"
#include "physics/stokes/sum/flow_sum.hpp"
#include "physics/stokes/sum/sum_plan.hpp"

namespace metachron {

/// The velocities that forces on equal blobs cause within a Boundary, in the deck's units.
/// All members but `method` are collective.
class Mobility {
 public:
  struct Settings {
    double radius;
    double viscosity;
    double tolerance;
    SumMethod method;
    Domain domain;
    Accuracy accuracy{};
  };

  Mobility(const Ranks& ranks, const Settings& settings);

  /// The memory that it would take on all ranks together.
  static double bytes(const Settings& settings);

  /// Of one sum.
  static Workload work(const Settings& settings);

  /// None for the direct sum.
  static std::optional<SumPlan> plan(const Settings& settings);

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
  double unit_;
  std::string method_;
  std::unique_ptr<FlowSum> sum_;
  Blur blur_;
  std::optional<BackFlow> back_flow_;
  std::vector<double> back_flow_at_blobs_;
};

}  // namespace metachron
