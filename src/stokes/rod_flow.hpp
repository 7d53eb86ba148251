// The fluid as the steppers see it. The segments' velocities, relative to the background flow, are
// v = M F for their forces F on the fluid. A stepper knows only local drag, F = Z (v − u). The two agree when
// the ambient velocity u is (M − Z⁻¹) F. So Z affects how fast the iteration for u converges, not its limit.
#pragma once

#include <functional>

#include "carpet/carpet.hpp"
#include "rod/surroundings.hpp"
#include "stokes/krylov.hpp"
#include "stokes/slender_body.hpp"

namespace metachron {

/// Arrays hold this rank's segments, rod by rod, in the carpet's frame and the deck's units.
class RodFlow {
 public:
  /// Collective.
  RodFlow(const Carpet& carpet, const CarpetSettings& layout, const RodSettings& rod,
          const FluidSettings& fluid);

  static double bytes_per_rod(const CarpetSettings& layout, const RodSettings& rod,
                              const FluidSettings& fluid);

  const std::string& method() const { return mobility_.method(); }

  /// Collective.
  void place(std::span<const Triple> midpoints, std::span<const Triple> tangents);

  /// Z (v − background − u), for the midpoints' velocities.
  void drag_forces(std::span<const Triple> velocities, std::span<const Triple> ambient,
                   std::span<Triple> forces) const;

  /// How the midpoints move in an ambient flow. It must be affine, and must not communicate.
  using Motion = std::function<void(std::span<const Triple> ambient, std::span<Triple> velocities)>;

  /// Collective. Improves `ambient` until it is the flow that the rods' motion in it causes, to a velocity
  /// error of `tolerance`, relative. Each iteration takes one motion and one sum.
  Krylov::Result solve(const Motion& motion, double tolerance, std::span<Triple> ambient);

 private:
  void subtract_ambient(std::span<const Triple> forces, double factor, std::span<Triple> result);
  void precondition(std::span<const Triple> residual, std::span<Triple> result) const;
  void invert_own_mobility(const RodSettings& rod, const Mobility::Settings& settings);

  Ranks ranks_;
  int segments_;
  std::vector<Drag> drag_;  ///< of whole segments
  Pair shear_rate_;
  SlenderBody body_;
  Mobility mobility_;
  Krylov krylov_;
  std::vector<Triple> tangents_, flow_;
  std::vector<double> heights_;
  std::vector<double> inverse_along_, inverse_across_;  ///< (M Z)⁻¹ of one upright rod, row by row
};

}  // namespace metachron
