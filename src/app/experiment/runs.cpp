#include "app/experiment/runs.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "paper/carpet_steppers.hpp"
#include "paper/whirl.hpp"
#include "simulation/make_stepper.hpp"
#include "steppers/baselines/euler_stepper.hpp"
#include "steppers/baselines/explicit_rod.hpp"
#include "steppers/baselines/implicit_stepper.hpp"
#include "steppers/baselines/rod_dae.hpp"
#include "support/error.hpp"

namespace metachron::experiment {
namespace {

CarpetSettings row_of(Index rods) {
  CarpetSettings carpet;
  carpet.count = {rods, 1};
  return carpet;
}

class Run {
 public:
  Run(const Setup& setup, Index steps_per_beat, Index rods = 1)
      : carpet_(Ranks(MPI_COMM_SELF), row_of(rods), setup.problem.beat), sample_(setup.problem.rod.segments) {
    Problem problem = setup.problem;
    problem.time.step = 1 / (problem.beat.frequency * static_cast<double>(steps_per_beat));
    if (setup.recurrence) {
      stepper_ = std::make_unique<baseline::EulerStepper>(setup.recurrence, problem.time, carpet_);
    } else if (setup.dae) {
      stepper_ = std::make_unique<baseline::ImplicitStepper>(setup.dae, problem.time, carpet_);
    } else {
      stepper_ = make_stepper(problem, carpet_);
    }
  }

  /// Returns whether the numerics held.
  bool advance_to(double time) {
    try {
      while (stepper_->advance(time).earliest < time) {
      }
      return true;
    } catch (const Error& error) {
      if (error.code() != ExitCode::numerics) throw;
      return false;
    }
  }
  const RodSample& rod() {
    stepper_->sample(0, sample_);
    return sample_;
  }
  Stepper& stepper() { return *stepper_; }

 private:
  Carpet carpet_;
  RodSample sample_;
  std::unique_ptr<Stepper> stepper_;
};

/// Unlike the wall clock, it stands still while other programs have the core.
double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void add_points(const std::vector<Triple>& nodes, double length, Path& path) {
  for (std::size_t k = 0; k <= looks; ++k) {
    const Triple& node = nodes[k * (nodes.size() - 1) / looks];
    path.push_back({node[0] / length, node[1] / length, node[2] / length});
  }
}

/// Enough to fill SIMD lanes and to spread the cost of a call, and few enough to stay in cache.
Index rods_to_time(StepperKind stepper) {
  return stepper == StepperKind::semi_analytic ? 32 : stepper == StepperKind::implicit_baseline ? 4 : 1;
}

}  // namespace

Setup::Setup(Problem given) : problem(std::move(given)) {
  const bool reduced = problem.rod.model == RodModel::reduced;
  if (problem.time.stepper == StepperKind::implicit_baseline) {
    dae = reduced ? make_reduced_dae(problem) : std::make_unique<baseline::RodDae>(problem);
  } else if (reduced) {
    recurrence = make_reduced_recurrence(problem);
  } else if (problem.time.stepper == StepperKind::explicit_baseline) {
    recurrence = baseline::make_explicit_rod(problem);
  }
}

double largest_distance(const Path& a, const Path& b) {
  if (a.empty() || b.empty()) return HUGE_VAL;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    largest = std::max(largest, std::hypot(a[i][0] - b[i][0], a[i][1] - b[i][1], a[i][2] - b[i][2]));
  }
  return largest;
}

Path trace(const Setup& setup, Index steps) {
  const Problem& problem = setup.problem;
  Run run(setup, steps);
  Path path;
  for (int look = 1; look <= looks; ++look) {
    if (!run.advance_to(look / (looks * problem.beat.frequency))) return {};
    add_points(run.rod().position, problem.rod.length, path);
  }
  return path;
}

Path true_path(Problem problem, int fine_segments) {
  if (problem.rod.model != RodModel::reduced) {
    problem.time = {};
    problem.rod.segments = fine_segments;
    return trace(Setup(problem), 8 * fine_segments);
  }
  const paper::ReducedProblem reduced = reduced_problem(problem);
  const paper::Whirl whirl(reduced);
  paper::RodSample rod;
  Path path;
  for (int look = 1; look <= looks; ++look) {
    whirl.sample(paper::target_motion(reduced, look / (looks * reduced.frequency)).tempo, rod);
    add_points(rod.position, reduced.length, path);
  }
  return path;
}

double seconds_per_beat(const Setup& setup, Index steps, Index timed, double patience) {
  const Problem& problem = setup.problem;
  const Index rods = rods_to_time(problem.time.stepper);
  Run run(setup, steps, rods);
  std::vector<double> start(run.stepper().record_size());
  run.stepper().save(0, start);

  const double share = static_cast<double>(timed) / static_cast<double>(steps);
  double least = HUGE_VAL, spent = 0;
  for (int tries = 0; tries < 3 || spent < patience; ++tries) {
    for (Index local = 0; local < rods; ++local) run.stepper().load(local, start);
    const double before = processor_seconds();
    if (!run.advance_to(share / problem.beat.frequency)) return HUGE_VAL;
    const double seconds = processor_seconds() - before;
    least = std::min(least, seconds);
    spent += seconds;
    if (spent > 10 * patience) break;
  }
  return least / (share * static_cast<double>(rods));
}

double sharpest_bend(const Setup& setup, Index steps_per_beat, int beats) {
  Run run(setup, steps_per_beat);
  const double step = 1 / (setup.problem.beat.frequency * static_cast<double>(steps_per_beat));
  const Index steps = steps_per_beat * beats;
  double sharpest = 0;
  for (Index n = 1; n <= steps; ++n) {
    if (!run.advance_to(static_cast<double>(n) * step)) return HUGE_VAL;
    // The clamp's joint is left out: it carries a measured beat's tilt, which would hide all else.
    for (const Triple& c : std::span(run.rod().curvature).subspan(1)) {
      sharpest = std::max(sharpest, std::hypot(c[0], c[1], c[2]));
    }
  }
  return 10 * run.stepper().progress().steps <= 11 * steps ? sharpest : HUGE_VAL;
}

}  // namespace metachron::experiment
