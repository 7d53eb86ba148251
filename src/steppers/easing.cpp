#include "steppers/easing.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cmath>

#include "physics/contact/contact_search.hpp"
#include "rod/flaw.hpp"
#include "steppers/catch_up.hpp"
#include "steppers/lockstep.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// Straight rods on which nothing acts but contact. With viscous joints and no drag, all joints close in on
/// their preferred rotations alike, by 1 − exp(−t / `creep_time`).
Problem creeping_rods(Problem problem, double creep_time) {
  const Layers layers = problem.contact.wall ? problem.fluid.layers : Layers{};
  const bool has_wall = problem.fluid.wall;
  problem.fluid = {};
  problem.fluid.wall = has_wall;
  problem.fluid.layers = layers;
  problem.fluid.model = FluidModel::none;
  problem.load = {};
  problem.rod.base = RodBase::clamped;
  problem.carpet.table.summary.carried = 0;
  for (Body& body : problem.bodies.all) body.set_free(nullptr);
  problem.forces = {};
  problem.contact.is_easing = true;
  problem.beat.motor_friction.reset();
  if (problem.beat.has_motors())
    problem.beat.type = problem.beat.cycle.states.empty() ? BeatType::none : BeatType::cycle;
  problem.rod.mass_per_length = problem.rod.rotary_inertia = problem.rod.flaw = 0;
  problem.rod.internal_viscosity = creep_time * problem.rod.bending_stiffness;
  if (problem.rod.start == RodStart::straight) {
    problem.beat.type = BeatType::none;
    problem.rod.rest_curvature = {};
    problem.rod.rest_formulas.reset();
  }
  problem.rod.start = RodStart::straight;
  problem.time.step = 1.5 * creep_time;
  return problem;
}

/// The angle from +z at which straight rods fit under the ceiling, in radians.
double lean_to_fit(const Problem& problem) {
  const RodSettings rod = problem.largest_rod();
  const double room = problem.fluid.layers.ceiling - rod.radius * std::max(rod.taper, 1.0);
  return problem.contact.wall && problem.carpet.table.summary.is_on_wall && room < rod.length
             ? std::acos(0.999 * room / rod.length)
             : 0;
}

/// The first joint's rotation that makes a rod parallel to all others, at the angle `lean`. Planar rods lean
/// in their own planes.
Triple rotation_to_lean(const Problem& problem, const Root& root, double lean) {
  using Eigen::AngleAxisd, Eigen::Vector3d;
  constexpr double degree = pi / 180;
  const double skew =
      problem.rod.model == RodModel::planar ? 0 : (root.direction - problem.beat.direction) * degree;
  const Eigen::Quaterniond turn =
      AngleAxisd(-(problem.rod.tilt + root.variation.tilt) * degree, Vector3d::UnitY()) *
      AngleAxisd(lean, Vector3d(std::sin(skew), std::cos(skew), 0));
  const Vector3d rotation = 4 / (1 + turn.w()) * turn.vec();
  return {rotation[0], rotation[1], rotation[2]};
}

void creep(LockstepStepper& stepper, double creep_time) {
  constexpr int equal_parts = 16;
  constexpr double creep_times = 12;
  try {
    for (int part = 1; part <= equal_parts; ++part) {
      const double time =
          creep_time * (part < equal_parts ? -std::log(1 - 1.0 * part / equal_parts) : creep_times);
      catch_up(stepper, time);
    }
  } catch (const SharedError& error) {
    if (error.code() != ExitCode::numerics) throw;
    throw SharedError(
        ExitCode::numerics,
        fmt::format("the starting shapes overlap, and could not be eased apart: {} Or set rod.start = "
                    "\"straight\", with less tilt.",
                    error.what()));
  }
}

}  // namespace

void ease_apart(const Problem& problem, const Carpet& carpet, Stepper& rods) {
  using namespace triples;
  if (!problem.contact.is_on() || carpet.total_rods() == 0) return;
  auto& stepper = dynamic_cast<LockstepStepper&>(rods);
  const auto is_allowed = [&] {
    ContactSearch search(carpet, problem);
    search.find_at_rest(stepper);
    return search.is_allowed();
  };
  if (is_allowed()) return;
  if (problem.rod.start == RodStart::given) {
    ContactSearch search(carpet, problem);
    search.find_at_rest(stepper);
    throw SharedError(
        ExitCode::bad_input,
        fmt::format("in the shapes of rod.start, {} overlap by more than contact.overlap allows. Start from "
                    "a run with the same rods and contact, or remove rod.start.",
                    search.name_closest()));
  }

  // So short that the beat stands still.
  const double creep_time = 1e-9 / std::max(carpet.highest_frequency(), 1.0);
  LockstepStepper creeping(creeping_rods(problem, creep_time), carpet);
  // Tilted rods may cross even if they are straight, so all start parallel: upright, if there is room.
  const double lean = lean_to_fit(problem);
  const bool is_tilted =
      lean > 0 || problem.rod.tilt != 0 || problem.carpet.variations().any(&Variation::tilt);
  if (is_tilted) {
    creeping.start_from([&](Index local) {
      std::vector<Triple> shape(problem.rod.segments);
      shape[0] = rotation_to_lean(problem, carpet.root(local), lean);
      return shape;
    });
  }
  if (problem.rod.starts_from_preferred() || is_tilted) creep(creeping, creep_time);

  // As much of the flaw as there is room for.
  constexpr int most_tries = 12;
  for (int tries = problem.rod.flaw > 0 ? most_tries : 0; tries >= 0; --tries) {
    const double share = tries > 0 ? std::pow(0.25, most_tries - tries) : 0;
    stepper.start_from([&](Index local) {
      std::vector<Triple> shape = creeping.rotations(local);
      if (share == 0) return shape;
      const std::vector<Triple> flaw =
          flaw_rotations(problem.rod, problem.beat.seed, carpet.numbers()[local]);
      for (std::size_t j = 0; j < shape.size(); ++j) shape[j] = shape[j] + share * flaw[j];
      return shape;
    });
    if (share == 0 || is_allowed()) break;
  }
  copy_states(creeping.term_states(), stepper.term_states(), carpet.local_rods());
}

}  // namespace metachron
