#include "app/bench/benchmarks.hpp"
#include "app/bench/machine.hpp"
#include "measure/pumping.hpp"
#include "physics/stokes/solve/stokes_term.hpp"
#include "simulation/engine.hpp"
#include "steppers/catch_up.hpp"
#include "steppers/coupling_terms.hpp"
#include "steppers/easing.hpp"
#include "steppers/lockstep.hpp"

namespace metachron {
namespace {

struct CoupledCase {
  const char* name;
  std::array<Index, 2> count;
  double spacing;
  bool periodic;
  double phase_lag;
  int steps;
};

constexpr CoupledCase cell{"cell", {14, 14}, 0.4, false, -1.0 / 64, 100};
constexpr CoupledCase lawn{"lawn", {64, 16}, 0.4, true, -1.0 / 64, 30};
constexpr CoupledCase sparse{"sparse", {64, 64}, 3, true, -1.0 / 8, 30};

CoupledCase sized(CoupledCase carpet_case, bool quick) {
  if (quick) {
    carpet_case.count[1] /= 7;
    carpet_case.steps = 5;
  }
  return carpet_case;
}

/// Airway cilia with the Fulford–Blake beat.
Problem airway(const CoupledCase& carpet_case, FluidModel fluid) {
  Problem problem = bench_carpet(RodModel::spatial, 1, 20);
  problem.carpet.count = carpet_case.count;
  problem.carpet.spacing = {carpet_case.spacing, carpet_case.spacing};
  problem.carpet.periodic = carpet_case.periodic;
  problem.rod.start = RodStart::preferred;
  problem.beat.type = BeatType::fulford_blake;
  problem.beat.phase_lag = {carpet_case.phase_lag, 0};
  problem.fluid.model = fluid;
  return problem;
}

/// From the start, so with the first steps' poor guesses.
double seconds_for(int steps, const Problem& problem, Stepper& stepper) {
  return best_seconds(1, [&] { catch_up(stepper, steps * problem.time.step.value()); });
}

std::vector<BenchTable::Cell> time_coupled_steps(const CoupledCase& carpet_case) {
  const Problem problem = airway(carpet_case, FluidModel::stokes);
  const Carpet carpet(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat);
  CouplingTerms terms = make_coupling_terms(problem, carpet);
  const auto& flow = dynamic_cast<const StokesTerm&>(*terms.front());
  LockstepStepper stepper(problem, carpet, std::move(terms));
  const double seconds = seconds_for(carpet_case.steps, problem, stepper);
  const Progress progress = stepper.progress();
  const auto steps = static_cast<double>(progress.steps);
  const FlowSolver::Effort effort = flow.effort();
  const double in_flow = effort.placing_seconds + effort.summing_seconds + effort.preconditioning_seconds;
  return {carpet_case.name,
          static_cast<double>(carpet.total_rods()),
          steps,
          1e6 * seconds / (progress.rod_steps * problem.rod.segments),
          effort.iterations / steps,
          effort.full_sums / steps,
          effort.coarse_iterations / steps,
          effort.placing_seconds / seconds,
          effort.summing_seconds / seconds,
          effort.preconditioning_seconds / seconds,
          1 - in_flow / seconds};
}

std::vector<BenchTable::Cell> time_contact(const CoupledCase& carpet_case, FluidModel fluid) {
  Problem problem = airway(carpet_case, fluid);
  const Carpet carpet(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat);
  const double without = seconds_for(carpet_case.steps, problem, *make_stepper(problem, carpet));
  problem.contact.rods = true;
  const std::unique_ptr<Stepper> stepper = make_stepper(problem, carpet);
  const double easing = best_seconds(1, [&] { ease_apart(problem, carpet, *stepper); });
  const double seconds = seconds_for(carpet_case.steps, problem, *stepper);
  const auto rods = static_cast<double>(carpet.total_rods());
  const std::map<std::string, double> figures = stepper->figures();
  return {carpet_case.name,
          fluid == FluidModel::stokes ? "stokes" : "local",
          rods,
          1e6 * seconds / (rods * problem.rod.segments * carpet_case.steps),
          seconds / without,
          easing,
          figures.at("contact_passes_per_step"),
          figures.at("contact_iterations_per_step"),
          figures.at("steps_cut_for_contact")};
}

struct Answer {
  double seconds, steps, flow_rate;
};

/// Two beats with contact and chosen steps, from the set-up to the mean over the second. The steps land on
/// the times of a run's default frames, but none is written.
Answer find_answer(const CoupledCase& carpet_case, double tolerance) {
  constexpr int frames = 40;
  Problem problem = airway(carpet_case, FluidModel::stokes);
  problem.contact.rods = true;
  problem.time.step.reset();
  problem.time.tolerance = tolerance;
  problem.time.end = 2 / problem.beat.frequency;
  Answer answer{};
  answer.seconds = best_seconds(1, [&] {
    Engine engine(Ranks(MPI_COMM_SELF), problem);
    Driver driver;
    engine.start_afresh(problem);
    for (int frame = 1; frame <= frames; ++frame)
      engine.advance_to(problem.time.end * frame / frames, driver);
    answer.steps = static_cast<double>(engine.progress().steps);
    answer.flow_rate = Pumping(problem, engine.carpet()).means(engine.stepper()).at("mean_flow_rate_x");
  });
  return answer;
}

}  // namespace

BenchTable bench_answers(bool quick) {
  BenchTable table{
      "Seconds to the mean flow rate of a second beat, with Stokes flow, contact and default settings",
      {"carpet", "rods", "seconds", "steps", "mean_flow_rate_x", "at_a_tenth_of_the_tolerance",
       "percent_off"},
      {}};
  // One row of the lawn, repeated without end, is the same carpet.
  CoupledCase small_cell = cell, row = lawn;
  row.count[1] = 1;
  if (quick) {
    small_cell.count = {3, 2};
    row.count[0] = 4;
    row.spacing = 3;
    row.phase_lag = -0.25;
  }
  const double tolerance = TimeSettings{}.tolerance;
  for (const CoupledCase& each : {small_cell, row}) {
    const Answer usual = find_answer(each, tolerance), finer = find_answer(each, tolerance / 10);
    table.rows.push_back({each.name, static_cast<double>(each.count[0] * each.count[1]), usual.seconds,
                          usual.steps, usual.flow_rate, finer.flow_rate,
                          100 * std::abs(usual.flow_rate / finer.flow_rate - 1)});
  }
  return table;
}

BenchTable bench_coupled(bool quick) {
  BenchTable table{"Whole steps in Stokes flow, for rods of 20 segments",
                   {"carpet", "rods", "steps", "us_per_segment_step", "iterations", "full_sums",
                    "coarse_iterations", "placing_share", "sums_share", "preconditioner_share", "rest_share"},
                   {}};
  for (const CoupledCase& carpet_case : {cell, lawn, sparse})
    table.rows.push_back(time_coupled_steps(sized(carpet_case, quick)));
  return table;
}

BenchTable bench_layers(bool quick) {
  BenchTable table{"The lawn under a top or 10 µm of mucus, 1 µm above its tips",
                   {"top", "viscosity_ratio", "us_per_segment_step", "over_no_top", "iterations"},
                   {}};
  const CoupledCase carpet_case = sized(lawn, quick);
  double without = 0;
  const auto add = [&](const char* name, const Layers& layers) {
    Problem problem = airway(carpet_case, FluidModel::stokes);
    problem.fluid.layers = layers;
    const Carpet carpet(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat);
    const std::unique_ptr<Stepper> stepper = make_stepper(problem, carpet);
    const double seconds = seconds_for(carpet_case.steps, problem, *stepper);
    if (!layers.has_top()) without = seconds;
    table.rows.push_back({name, layers.has_mucus() ? BenchTable::Cell(layers.viscosity_ratio) : "",
                          1e6 * seconds / (stepper->progress().rod_steps * problem.rod.segments),
                          seconds / without, stepper->figures().at("iterations_per_step")});
  };
  add("none", {});
  add("wall", {Top::wall, 7, 7});
  add("surface", {Top::surface, 7, 7});
  for (const double ratio : {1.0, 1e2, 1e4}) add("surface", {Top::surface, 17, 7, ratio});
  return table;
}

BenchTable bench_contact(bool quick) {
  BenchTable table{"The dense carpets with contact",
                   {"carpet", "fluid", "rods", "us_per_segment_step", "over_no_contact", "easing_seconds",
                    "passes", "contact_iterations", "cut_steps"},
                   {}};
  for (const FluidModel fluid : {FluidModel::stokes, FluidModel::local}) {
    for (const CoupledCase& carpet_case : {cell, lawn})
      table.rows.push_back(time_contact(sized(carpet_case, quick), fluid));
  }
  return table;
}

}  // namespace metachron
