#pragma once

#include "carpet/carpet.hpp"
#include "parallel/anderson.hpp"
#include "physics/coupling_term.hpp"
#include "physics/physics.hpp"

namespace metachron {

/// The clients' forces f(t, x, v), taken implicitly at the step's end, where x = x_guess + β (v − v_guess).
///
/// The sweep is given p − K (v − v_guess), and p is iterated until that is f. A force that is stiff would
/// need many iterations, so then the impedance K = −df/dv is measured, by moving all midpoints a little. That
/// is exact if each segment's force depends on that segment alone. Anderson's method takes care of the rest.
class UserForceTerm : public CouplingTerm {
 public:
  /// `tolerance` is the error of the positions that the run aims at, in rod lengths.
  UserForceTerm(const Carpet& carpet, const Physics& physics, double tolerance);

  static double bytes_per_rod(int segments);

  std::string name() const override { return ""; }
  ExchangeUse uses() const override { return {.forces = true, .impedance = true}; }
  void limit_steps(StepRule& rule) const override;

  bool place(CoupledRods& rods) override;
  void add(Index local, Column<double> exchange) const override;
  Turn solve(CoupledRods& rods, const Linearisation& other) override;
  void commit(const CoupledRods& rods) override;

  void sample(Index local, RodSample& rod) const override;

  int retries(const StepRule& rule) const override;
  std::string explain_failure(double time) const override;

 private:
  /// In the 2-norm over the carpet.
  struct Misfit {
    double residual, force;
  };

  void evaluate(const StepTimes& step, std::span<const Triple> velocities, std::span<Triple> forces);
  Misfit find_misfit(CoupledRods& rods);
  void measure_impedance(CoupledRods& rods);
  void require_finite(double time) const;
  void warn_of_plane();

  const Carpet& carpet_;
  std::vector<UserForce> forces_;
  int segments_;
  double length_, tolerance_;
  double last_try_ = 0, longest_step_ = 0;
  bool watches_plane_;
  Anderson anderson_;
  std::vector<Triple> midpoints_, guessed_velocities_, positions_, part_;
  std::vector<Triple> given_, wanted_, residual_;  ///< p, f, and what p lacks
  std::vector<Triple> taken_;                      ///< f in the last step that was taken
  std::vector<Eigen::Matrix3d> impedances_;        ///< empty until a force proves stiff
};

}  // namespace metachron
