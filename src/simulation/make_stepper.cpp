#include "simulation/make_stepper.hpp"

#include "paper/carpet_steppers.hpp"
#include "steppers/baselines/euler_stepper.hpp"
#include "steppers/baselines/explicit_rod.hpp"
#include "steppers/baselines/implicit_stepper.hpp"
#include "steppers/baselines/motor_stepper.hpp"
#include "steppers/baselines/rod_dae.hpp"
#include "steppers/baselines/stokes_dae.hpp"
#include "steppers/bodies_alone.hpp"
#include "steppers/coupling_terms.hpp"
#include "steppers/lockstep.hpp"
#include "steppers/particles.hpp"
#include "steppers/semi_analytic.hpp"

namespace metachron {
namespace {

struct Maker {
  std::unique_ptr<Stepper> (*make)(const Problem&, const Carpet&);
  Footprint (*footprint)(const Problem&);
};

template <class Kind>
Maker maker() {
  return {[](const Problem& problem, const Carpet& carpet) -> std::unique_ptr<Stepper> {
            return std::make_unique<Kind>(problem, carpet);
          },
          &Kind::footprint};
}

/// `system` gives the equations that the stepper `Kind` integrates.
template <class Kind, auto system>
Maker maker() {
  return {[](const Problem& problem, const Carpet& carpet) -> std::unique_ptr<Stepper> {
            decltype(system(problem)) equations;
            carpet.ranks().together([&] { equations = system(problem); });
            return std::make_unique<Kind>(std::move(equations), problem.time, carpet);
          },
          [](const Problem& problem) { return Kind::footprint(*system(problem), problem.time); }};
}

std::unique_ptr<Stepper> implicit_rods(const std::shared_ptr<baseline::RodDae>& equations,
                                       const Problem& problem, const Carpet& carpet) {
  if (problem.beat.has_motors()) return std::make_unique<baseline::MotorStepper>(equations, problem, carpet);
  return std::make_unique<baseline::ImplicitStepper>(equations, problem.time, carpet);
}

Footprint implicit_footprint(const Problem& problem) {
  return baseline::ImplicitStepper::footprint(baseline::RodDae(problem), problem.time);
}

constexpr Maker implicit_with_drag{
    [](const Problem& problem, const Carpet& carpet) {
      std::shared_ptr<baseline::RodDae> equations;
      carpet.ranks().together([&] { equations = std::make_shared<baseline::RodDae>(problem); });
      return implicit_rods(equations, problem, carpet);
    },
    &implicit_footprint};

constexpr Maker implicit_with_stokes{
    [](const Problem& problem, const Carpet& carpet) {
      return implicit_rods(std::make_shared<StokesDae>(problem, carpet), problem, carpet);
    },
    [](const Problem& problem) {
      Footprint footprint = implicit_footprint(problem);
      // The second Krylov method, around the flow's own, takes as much again.
      footprint.memory = 2 * footprint.memory + FlowSolver::bytes_per_rod(problem, StokesDae::flow_tolerance);
      return footprint;
    }};

Maker maker_for(const Problem& problem) {
  using namespace baseline;
  const StepperKind kind = problem.time.stepper;
  if (!problem.forces.empty() &&
      (kind != StepperKind::semi_analytic || problem.rod.model == RodModel::reduced)) {
    throw SharedError(
        ExitCode::bad_input,
        kind != StepperKind::semi_analytic
            ? "the baselines take no added force. Remove time.stepper."
            : "rod.model = \"reduced\" takes no added force. Choose \"spatial\" or \"planar\".");
  }
  if (problem.carpet.rods() == 0)
    return problem.bodies.any_free() ? maker<Particles>() : maker<BodiesAlone>();
  if ((!problem.bodies.empty() || !problem.carpet.table.summary.is_on_wall) &&
      (kind != StepperKind::semi_analytic || problem.rod.model == RodModel::reduced)) {
    throw SharedError(
        ExitCode::bad_input,
        "the baselines and the reduced model take no bodies, and only rods that stand upright on "
        "the plane z = 0. Remove time.stepper, and choose rod.model = \"spatial\" or \"planar\".");
  }
  if (problem.rod.base != RodBase::clamped && kind != StepperKind::semi_analytic)
    throw SharedError(ExitCode::bad_input,
                      "the baselines take only clamped rods. Remove time.stepper or rod.base.");
  if (couples_rods(problem))
    return kind == StepperKind::semi_analytic ? maker<LockstepStepper>() : implicit_with_stokes;
  if (problem.rod.model == RodModel::reduced) {
    return kind == StepperKind::implicit_baseline ? maker<ImplicitStepper, make_reduced_dae>()
                                                  : maker<EulerStepper, make_reduced_recurrence>();
  }
  if (kind == StepperKind::implicit_baseline) return implicit_with_drag;
  if (kind == StepperKind::explicit_baseline) return maker<EulerStepper, make_explicit_rod>();
  return maker<SemiAnalyticStepper>();
}

}  // namespace

std::unique_ptr<Stepper> make_stepper(const Problem& problem, const Carpet& carpet) {
  return maker_for(problem).make(problem, carpet);
}

Footprint stepper_footprint(const Problem& problem) {
  return maker_for(problem).footprint(problem);
}

}  // namespace metachron
