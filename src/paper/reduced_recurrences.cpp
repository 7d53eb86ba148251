// The paper's two forward Euler schemes, and the choice of their step.
#include <algorithm>

#include "paper/carpet_steppers.hpp"
#include "paper/numerical_scheme.hpp"
#include "paper/reduced_dynamics.hpp"

namespace metachron {
namespace {

class ReducedRecurrence : public baseline::Recurrence {
 public:
  explicit ReducedRecurrence(const Problem& problem) : problem_(reduced_problem(problem)) {}

  // Forward Euler's error depends on the drive and the damping in no simple way. So it is measured, by
  // halving the step, on trial rods. Steps too short to try follow from the error's being of first order.
  double choose_step(double tolerance, double /*frequency*/) const override {
    const double period = 1 / problem_.frequency, shortest_trial = period / 2e4;
    double step = std::min(period / 20, 0.9 * step_limit());
    if (step < shortest_trial)
      return std::min(step, 0.1 * tolerance * problem_.length / problem_.mean_tempo());
    while (true) {
      const double excess = trial_error(step) / (0.8 * tolerance * problem_.length);
      if (excess <= 1) return step;
      if (step == shortest_trial) return std::isfinite(excess) ? step / excess : 0;
      step = std::max(step * (excess < 10 ? 0.9 / excess : 0.1), shortest_trial);
    }
  }

 protected:
  virtual double step_limit() const = 0;

  paper::ReducedProblem problem_;
  mutable paper::RodSample rod_;

 private:
  /// The largest position error over three beats, of rods a quarter of a beat apart.
  double trial_error(double step) const {
    constexpr int beats = 3, looks = 10;
    const double interval = 1 / (looks * problem_.frequency);
    const auto steps = static_cast<Index>(std::ceil(interval / step - 1e-6));
    const double actual = interval / static_cast<double>(steps);
    std::array samples{RodSample(problem_.segments), RodSample(problem_.segments)};
    double largest = 0;
    for (const double phase : {0.0, 0.25}) {
      const Root root{.phase = phase, .frequency = problem_.frequency};
      std::array<std::vector<double>, 2> states;
      states[0].resize(size());
      start(root, states[0]);
      states[1] = states[0];
      for (int look = 0; look < beats * looks; ++look) {
        for (int k = 0; k < 2; ++k) {
          if (advance({&root, 1}, states[k], look * interval, actual / (k + 1), steps * (k + 1)))
            return HUGE_VAL;
          sample(root, (look + 1) * interval, states[k], samples[k]);
        }
        for (int node = 0; node <= problem_.segments; ++node) {
          const Triple &a = samples[0].position[node], &b = samples[1].position[node];
          largest = std::max(largest, 2 * std::hypot(a[0] - b[0], a[1] - b[1]));
        }
      }
    }
    return largest * step / actual;
  }
};

/// A state is y and w.
class TempoRecurrence : public ReducedRecurrence {
 public:
  explicit TempoRecurrence(const Problem& problem) : ReducedRecurrence(problem), dynamics_(problem_) {}

  std::string name() const override { return "closed form"; }
  int size() const override { return 2; }
  double nanoseconds() const override {
    return 30 + (problem_.settings.drive == ReducedDrive::manufactured ? 30.0 * problem_.segments : 0);
  }
  std::string cure() const override {
    return "Set rod.mass_per_length to 0 if drag far outweighs it, raise time.tolerance, shorten time.end, "
           "or "
           "choose time.stepper = \"implicit\".";
  }

  void start(const Root& root, std::span<double> x) const override {
    const paper::Tempo tempo = dynamics_.initial_state(root.phase);
    x[0] = tempo.y;
    x[1] = tempo.w;
  }
  std::optional<Index> advance(std::span<const Root> roots, std::span<double> states, double time,
                               double step, Index steps) const override {
    phases_.resize(roots.size());
    std::ranges::transform(roots, phases_.begin(), &Root::phase);
    static_cast<void>(dynamics_.advance(states, phases_, time, step, steps));
    // y stays in the tables' range whatever happens, so a tempo that runs away may never overflow.
    const double wild =
        1e6 * problem_.mean_tempo() * std::max(1.0, std::abs(problem_.settings.initial_tempo));
    for (Index rod = 0; rod < std::ssize(roots); ++rod) {
      if (!(std::abs(states[2 * rod + 1]) < wild)) return rod;
    }
    return {};
  }
  void sample(const Root& root, double time, std::span<const double> x, RodSample& sample) const override {
    dynamics_.sample({x[0], x[1]}, rod_);
    place_reduced_rod(problem_, rod_, root, time, sample);
  }

 private:
  /// Without damping no step is stable, but the one mode grows slowly, and that counts as error.
  double step_limit() const override {
    const double limit = dynamics_.step_limit();
    return limit > 0 ? limit : HUGE_VAL;
  }

  paper::ReducedDynamics dynamics_;
  mutable std::vector<double> phases_;
};

class DifferenceRecurrence : public ReducedRecurrence {
 public:
  explicit DifferenceRecurrence(const Problem& problem) : ReducedRecurrence(problem), scheme_(problem_) {}

  std::string name() const override { return "central differences"; }
  int size() const override { return scheme_.size(); }
  double nanoseconds() const override { return 30.0 * problem_.segments; }
  std::string cure() const override {
    return "Lower rod.segments or time.end, or choose another time.stepper.";
  }

  void start(const Root& root, std::span<double> x) const override { scheme_.initial_state(root.phase, x); }
  std::optional<Index> advance(std::span<const Root> roots, std::span<double> states, double time,
                               double step, Index steps) const override {
    for (Index rod = 0; rod < std::ssize(roots); ++rod) {
      const std::span<double> x = states.subspan(rod * size(), size());
      if (!scheme_.advance(x, problem_.clock(time, roots[rod].phase), step, steps) || is_wild(x)) return rod;
    }
    return {};
  }
  void sample(const Root& root, double time, std::span<const double> x, RodSample& sample) const override {
    scheme_.sample(x, rod_);
    place_reduced_rod(problem_, rod_, root, time, sample);
  }

 private:
  double step_limit() const override { return scheme_.step_limit(); }

  /// The system is linear, so an instability would take long to overflow. It shows as absurd kinks.
  bool is_wild(std::span<const double> x) const {
    for (int node = 1; node < problem_.segments; ++node) {
      if (std::norm(paper::load(x, paper::NumericalScheme::curvature(node)) * problem_.spacing()) > 1e6)
        return true;
    }
    return false;
  }

  paper::NumericalScheme scheme_;
};

}  // namespace

std::unique_ptr<baseline::Recurrence> make_reduced_recurrence(const Problem& problem) {
  if (problem.time.stepper == StepperKind::explicit_baseline)
    return std::make_unique<DifferenceRecurrence>(problem);
  return std::make_unique<TempoRecurrence>(problem);
}

}  // namespace metachron
