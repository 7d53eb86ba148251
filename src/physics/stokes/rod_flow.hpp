// The fluid as the steppers see it. The segments' velocities, relative to the background flow, are
// v = N F for their forces F on the fluid, where N is the blobs' mobility and the local term. A stepper knows
// only a local drag, F = Z (v − u). The two agree when the ambient velocity u is (N − Z⁻¹) F. So Z affects
// how fast the iteration for u converges, not its limit.
#pragma once

#include <functional>

#include "parallel/krylov.hpp"
#include "physics/background.hpp"
#include "physics/restraint.hpp"
#include "physics/stokes/coarse_flow.hpp"
#include "physics/stokes/own_drag.hpp"

namespace metachron {

/// Arrays hold this rank's segments, rod by rod, in the carpet's frame and the deck's units.
class RodFlow {
 public:
  /// Collective. It solves to a velocity error of `tolerance`, relative.
  RodFlow(const Carpet& carpet, const Physics& physics, double tolerance);

  static double bytes_per_rod(const Physics& physics, double tolerance);

  std::string method() const;
  const OwnDrag& drag() const { return drag_; }
  bool has_two_levels() const { return coarse_.has_value(); }

  /// The stepper keeps it up to date with the geometry.
  RodResponse& response() { return response_; }

  /// For the stepper to fill in before it places the rods.
  std::span<Triple> tangents() { return tangents_; }
  /// Collective.
  void place(std::span<const Triple> midpoints, double time);

  /// Z (v − background − u), for the midpoints' velocities.
  void drag_forces(std::span<const Triple> velocities, std::span<const Triple> ambient,
                   std::span<Triple> forces) const;

  /// Turns the ambient flow for one local drag into that which gives the same forces with another. Each is
  /// for one rod's segments, and the second may be for all.
  void restate(std::span<const Drag> from, std::span<const Drag> to, std::span<const Triple> velocities,
               std::span<Triple> ambient) const;

  /// Collective. Improves `ambient` until it is the flow that the rods' motion in it causes. `velocities`
  /// hold that motion for the first guess. `move` must bring them up to date with `ambient`, without
  /// communicating; it is not called after the last correction.
  Krylov::Result solve(const std::function<void()>& move, std::span<Triple> ambient,
                       std::span<const Triple> velocities, Restraint* restraint = nullptr);

  /// The same with the cheapest sums, to a few per cent.
  Krylov::Result solve_roughly(std::span<Triple> ambient, std::span<const Triple> velocities,
                               Restraint* restraint);

  /// What all solves so far have taken. Each iteration has one sum, a rough one if there is such.
  struct Effort {
    double iterations = 0, full_sums = 0, coarse_iterations = 0;
    double placing_seconds = 0, summing_seconds = 0, preconditioning_seconds = 0;
  };
  Effort effort() const;

 private:
  Triple background_at(std::size_t segment) const {
    return background_flow_.empty() ? Triple{} : background_flow_[segment];
  }
  void start_ambient(double factor, std::span<const Triple> flow, std::span<Triple> result) const;
  Krylov::Result correct(double error, double share, Restraint* restraint, std::span<Triple> ambient);
  Pair find_residual(Mobility& mobility, std::span<const Triple> ambient, std::span<const Triple> velocities);
  void respond(std::span<const Triple> correction, Restraint* restraint, std::span<Triple> scratch);
  void multiply(std::span<const Triple> correction, Restraint* restraint, std::span<Triple> result);
  void precondition(std::span<const Triple> residual, std::span<Triple> result);

  const Carpet& carpet_;
  Ranks ranks_;
  double tolerance_;
  FlowPlan plan_;
  OwnDrag drag_;
  Background background_;
  /// D − Z⁻¹, with D the local term, for one rod's segments or else for all.
  std::vector<SlenderBody::Local> local_excess_;
  Mobility mobility_;
  std::optional<Mobility> rough_mobility_;
  RodResponse response_;
  std::optional<CoarseFlow> coarse_;
  Krylov krylov_;
  std::vector<Triple> tangents_, forces_, residual_;
  std::vector<Triple> background_flow_;  ///< empty if it is still
  AlignedVector<float> field_;
  Effort effort_;
};

}  // namespace metachron
