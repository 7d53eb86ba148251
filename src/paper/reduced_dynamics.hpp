// The paper's semi-analytic stepper. The closed form solves (3)–(6), and (1) and (2), tested with V and Ω,
// leave one equation for the tempo:
//
//   dy/dt = w,   M dw/dt = Q − ½ M_y w² − E_y − D w,
//   M = ∫ (ρA + ρI |Ω|²) ds,   E = ½ ∫ EI |K|² ds,   D = ∫ (ζ + η |∂s Ω|²) ds.
//
// K = ∂s p and ∂s Ω are central differences between the nodes, and time advances by forward Euler. M, E and D
// depend on y alone, so they are tabulated once for all rods. The drive is Q:
//
//   steady        ½ M_y w₀² + E_y + D w₀ + γ L (w₀ − w): a force along the motion that supplies what the
//                 tempo w₀ = period × frequency costs at this y, and a motor. A step costs O(1).
//   manufactured  ∫ (f · V + l · Ω) ds + [m · Ω + n · V], with the loads of loads.hpp. A step costs O(N).
//   none          0.
//
// Without mass the second equation is algebraic, and gives w from y.
#pragma once

#include <span>

#include "paper/table.hpp"
#include "paper/whirl.hpp"

namespace metachron::paper {

/// The tempo equation as mass · dw/dt = force, with exact partial derivatives.
struct TempoBalance {
  double mass = 0;
  double mass_y = 0;
  double force = 0;
  double force_y = 0;
  double force_w = 0;
};

/// Serves any number of rods, which differ in phase. `clock` is ReducedProblem::clock(time, phase).
/// It holds scratch space, so threads may not share one.
class ReducedDynamics {
 public:
  explicit ReducedDynamics(const ReducedProblem& problem);

  const Whirl& whirl() const { return whirl_; }
  bool massless() const { return problem_.mass_per_length == 0; }

  Tempo initial_state(double phase) const;

  /// The form for an implicit integrator; it holds with and without mass.
  TempoBalance balance(double clock, Tempo state) const;

  /// d(y, w)/dt, and its derivatives by y and w, row by row. Both need mass.
  Pair rate(double clock, Tempo state) const;
  std::array<Pair, 2> jacobian(double clock, Tempo state) const;

  /// Takes forward Euler steps from `time`. `states` holds y and w of each rod in turn, and `phases` its lead
  /// in cycles. Returns whether all states are still finite.
  [[nodiscard]] bool advance(std::span<double> states, std::span<const double> phases, double time,
                             double step, Index steps) const;

  /// The largest stable step with the coefficients frozen at the worst point of the beat; may be infinite.
  double step_limit() const;

  void sample(Tempo state, RodSample& sample) const;

 private:
  struct Coefficients {
    Jet mass, energy, damping;
  };

  Coefficients coefficients(double y) const;
  TempoBalance evaluate(double clock, Tempo state) const;
  Jet manufactured_drive(double clock, double y) const;
  double massless_tempo(double clock, double y) const;

  ReducedProblem problem_;
  Whirl whirl_;
  Table shape_integrals_;  ///< of y: ∫ |Ω|², ∫ |K|², ∫ |∂s Ω|²
  Table loads_;            ///< of the clock
  Table modes_;            ///< of y: the V or Ω on which each load works
  mutable std::vector<double> current_loads_;
};

}  // namespace metachron::paper
