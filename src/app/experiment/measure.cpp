#include "app/experiment/measure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "app/experiment/runs.hpp"
#include "parallel/petsc.hpp"
#include "steppers/kernels.hpp"
#include "support/error.hpp"

namespace metachron::experiment {
namespace {

struct Effort {
  std::vector<int> segments;
  int main_segments;
  int stable_beats;
  double most_segment_steps;  ///< in a run that is taken to its end
  double patience;            ///< seconds to spend on a timing
  double least_error;         ///< at which a curve ends
};

/// While it lives, PETSc's options are only this order of BDF.
class BdfOrder {
 public:
  explicit BdfOrder(int order) {
    check(PetscOptionsCreate(options_.address()));
    check(PetscOptionsSetValue(options_, "-ts_bdf_order", std::to_string(order).c_str()));
    check(PetscOptionsPush(options_));
  }
  BdfOrder(const BdfOrder&) = delete;
  BdfOrder& operator=(const BdfOrder&) = delete;
  ~BdfOrder() { static_cast<void>(PetscOptionsPop()); }

 private:
  PetscHandle<PetscOptions, PetscOptionsDestroy> options_;
};

Index whole_looks(double steps) {
  return looks * static_cast<Index>(std::ceil(steps / looks - 1e-9));
}

/// The errors of one stepper on one grid.
class Errors {
 public:
  /// `first` is the path with the fewest steps.
  Errors(const Setup& setup, Index fewest_steps, const Path& first) : setup_(setup) {
    const int order = setup.recurrence ? 1 : 2;
    // At the very limit of stability a run may hold a bounded zigzag, which would spoil the reference.
    const Index steps =
        std::max<Index>(whole_looks(1.2 * static_cast<double>(fewest_steps)), order == 1 ? 8192 : 512);
    most_steps_ = 64 * steps;
    const Path coarse = trace(setup, steps), fine = trace(setup, 2 * steps);
    if (coarse.empty() || fine.empty()) {
      throw Error(ExitCode::numerics,
                  fmt::format("a reference run of {} steps failed. Check any PETSc options.", steps));
    }
    limit_ = fine;
    for (std::size_t i = 0; i < fine.size(); ++i) {
      for (int c = 0; c < 3; ++c) limit_[i][c] += (fine[i][c] - coarse[i][c]) / ((1 << order) - 1);
    }
    known_ = {{fewest_steps, largest_distance(first, limit_)},
              {steps, largest_distance(coarse, limit_)},
              {2 * steps, largest_distance(fine, limit_)}};
  }

  const Path& limit() const { return limit_; }

  double at(Index steps) {
    if (!known_.contains(steps)) known_[steps] = largest_distance(trace(setup_, steps), limit_);
    return known_[steps];
  }

  /// By doubling and bisection, to within 2%.
  Index steps_for(double target, Index fewest) {
    Index enough = fewest;
    for (; at(enough) > target; enough *= 2) {
      if (enough < most_steps_) continue;
      throw Error(
          ExitCode::numerics,
          fmt::format("{} steps do not reach the error {}. Check any PETSc options.", enough, target));
    }
    Index short_of = std::max(enough / 2, fewest);
    while (enough - short_of > std::max<Index>(looks, enough / 50)) {
      const Index middle = whole_looks(static_cast<double>(short_of + enough) / 2);
      (at(middle) > target ? short_of : enough) = middle;
    }
    return enough;
  }

 private:
  const Setup& setup_;
  Path limit_;
  Index most_steps_;
  std::map<Index, double> known_;
};

Result measure(Problem problem, const Contender& contender, const Path& truth, const Effort& effort) {
  problem.time.stepper = contender.stepper;
  problem.time.simd = contender.simd;
  std::optional<BdfOrder> order;
  if (contender.bdf_order > 0) order.emplace(contender.bdf_order);
  const Setup setup(problem);

  Result result;
  result.contender = contender;
  result.stable = largest_stable_step(setup, effort.stable_beats);
  if (result.stable.step == 0) {
    throw Error(ExitCode::numerics,
                fmt::format("{} is stable at no step tried. Check any PETSc options.", contender.name));
  }
  Index fewest = whole_looks(1 / (problem.beat.frequency * result.stable.step));
  const Index stretch = std::min<Index>(fewest, 20'000);

  if (static_cast<double>(fewest) * problem.rod.segments > effort.most_segment_steps) {
    result.extrapolated = true;
    result.grid_error = NAN;
    // The stretch is timed with shorter steps, which cost the same and are sure to be stable.
    result.at_target.fill({fewest, NAN, seconds_per_beat(setup, 2 * fewest, stretch, effort.patience) / 2});
    return result;
  }

  // A moving rod is not quite the one about which forward Euler's limit was measured, so try it.
  Path first = trace(setup, fewest);
  for (int tries = 0; setup.recurrence && first.empty() && tries < 100; ++tries) {
    fewest = whole_looks(1.02 * static_cast<double>(fewest));
    result.stable.step = 1 / (problem.beat.frequency * static_cast<double>(fewest));
    first = trace(setup, fewest);
  }
  Errors errors(setup, fewest, first);
  std::map<Index, double> times;
  const auto work = [&](Index steps) {
    if (!times.contains(steps)) times[steps] = seconds_per_beat(setup, steps, steps, effort.patience);
    return Work{steps, errors.at(steps), times[steps]};
  };
  result.grid_error = largest_distance(errors.limit(), truth);
  for (std::size_t i = 0; i < target_errors.size(); ++i) {
    result.at_target[i] = work(errors.steps_for(target_errors[i], fewest));
  }
  for (Index steps = fewest; problem.rod.segments == effort.main_segments; steps *= 2) {
    if (std::isfinite(errors.at(steps))) result.curve.push_back(work(steps));
    if (errors.at(steps) < effort.least_error && result.curve.size() > 1) break;
  }
  return result;
}

}  // namespace

Gains GridResults::gains() const {
  const Result& method = results.front();
  const Result& euler = *std::ranges::find(results, StepperKind::explicit_baseline,
                                           [](const Result& result) { return result.contender.stepper; });
  Gains gains{
      method.stable.step / euler.stable.step, {}, {}, {}, method.stable.is_lower_bound, euler.extrapolated};
  for (std::size_t i = 0; i < target_errors.size(); ++i) {
    const auto least_seconds = [&](StepperKind kind) {
      double least = HUGE_VAL;
      for (const Result& result : results) {
        if (result.contender.stepper == kind) least = std::min(least, result.at_target[i].seconds);
      }
      return least;
    };
    const double own = method.at_target[i].seconds;
    gains.over_explicit[i] = least_seconds(StepperKind::explicit_baseline) / own;
    gains.over_implicit[i] = least_seconds(StepperKind::implicit_baseline) / own;
    gains.simd[i] = own / least_seconds(StepperKind::semi_analytic);
  }
  return gains;
}

const GridResults& Findings::main_grid(const CaseResults& of) const {
  return *std::ranges::find(of.grids, main_segments, &GridResults::segments);
}

Findings run_experiment(bool quick, const std::function<void(const std::string&)>& announce) {
  const Effort effort =
      quick ? Effort{{8, 16}, 16, 1, 3e5, 1e-3, 1e-3} : Effort{{8, 16, 32, 64}, 32, 10, 2e7, 0.1, 1e-4};
  Findings findings{
      quick, effort.main_segments, select_kernel(RodModel::spatial, InstructionSet::best).name, {}};
  std::vector<Case> subjects = cases();
  if (quick) subjects.pop_back();
  for (const Case& subject : subjects) {
    CaseResults& results = findings.cases.emplace_back(CaseResults{subject, {}});
    const Path truth = true_path(subject.problem, 8 * effort.segments.back());
    for (const int segments : effort.segments) {
      announce(fmt::format("{}, {} segments", subject.title, segments));
      Problem problem = subject.problem;
      problem.rod.segments = segments;
      GridResults& grid = results.grids.emplace_back(GridResults{segments, {}});
      for (const Contender& contender : contenders(subject)) {
        grid.results.push_back(measure(problem, contender, truth, effort));
      }
    }
  }
  return findings;
}

}  // namespace metachron::experiment
