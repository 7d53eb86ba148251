// The period is the first lag at which the shapes come back, refined by the Fourier series that fits them
// best. In a long recording the phase then follows the beat's drift.
#include "physics/beat/period.hpp"

#include <fmt/format.h>

#include <complex>

#include "support/error.hpp"

namespace metachron {
namespace {

/// Beyond this many cycles, a real beat no longer keeps time.
constexpr double steady_cycles = 6;

/// A lag at which the shapes are more alike than at those near it.
struct Return {
  double lag;
  double likeness;        ///< 1 if they repeat exactly, and 0 if they are unrelated
  bool follows_opposite;  ///< whether at a shorter lag they are opposed, as in half a beat but not in noise
};

/// Up to the first that is close.
std::vector<Return> find_returns(const Signal& signal, double close) {
  constexpr double gone = 0.8, opposed = 1.1, lags_per_step = 4, most_lags = 20'000;
  const double stride = std::max(signal.step / lags_per_step, signal.span / most_lags);
  std::vector<Return> returns;
  bool has_gone = false, were_opposed = false;
  for (int n = 1; n * stride < signal.span - signal.step / 2; ++n) {
    const double change = signal.change_over(n * stride);
    if (!std::isfinite(change)) continue;
    were_opposed = were_opposed || change > opposed;
    if (change > gone) {
      if (!returns.empty() && returns.back().likeness > close) break;
      has_gone = true;
    } else if (std::exchange(has_gone, false)) {
      returns.push_back({n * stride, 1 - change, were_opposed});
    } else if (!returns.empty() && 1 - change > returns.back().likeness) {
      returns.back() = {n * stride, 1 - change, were_opposed};
    }
  }
  // One that still draws nearer at the end has not come back yet.
  if (!returns.empty() && returns.back().lag + stride >= signal.span - signal.step / 2) returns.pop_back();
  return returns;
}

/// The first return that is close, or nearly as close as any. A real beat varies, so that none may be close,
/// or only a later one by chance. Empty if the shapes do not come back.
std::optional<double> first_return(const Signal& signal) {
  constexpr double close = 0.6, faint = 0.3, nearly = 0.7, least_faint_cycles = 2.2;
  std::vector<Return> returns = find_returns(signal, close);
  std::erase_if(returns, [&](const Return& one) {
    return one.likeness <=
           (one.follows_opposite && one.lag * least_faint_cycles < signal.span ? faint : close);
  });
  if (returns.empty()) return std::nullopt;
  const double best = std::ranges::max(returns, {}, &Return::likeness).likeness;
  return std::ranges::find_if(
             returns, [&](const Return& one) { return one.likeness > std::min(close, nearly * best); })
      ->lag;
}

double refine(const Signal& signal, double period) {
  // With little overlap, the series would rather stretch than close.
  constexpr double least_cycles = 1.3;
  constexpr int trials = 10, rounds = 4;
  if (signal.span < least_cycles * period) return period;
  double width = 0.05 * period;
  for (int round = 0; round < rounds; ++round, width /= trials / 2.0) {
    const double middle = period;
    double least = HUGE_VAL;
    for (int trial = -trials; trial <= trials; ++trial) {
      const double candidate = middle + width * trial / trials;
      const double left = signal.unexplained(candidate, steady_cycles * middle);
      if (left >= least) continue;
      least = left;
      period = candidate;
    }
  }
  return period;
}

/// Shapes that do not come back are one cycle, whose last may be a copy of the first.
double single_cycle(const Signal& signal, MeasuredBeat& measured) {
  constexpr double copy = 0.2;
  if (signal.change_over(signal.span) < copy * signal.change_over(signal.step)) return signal.span;
  measured.notes.emplace_back("the shapes do not repeat, so they are taken as one whole cycle");
  return signal.span + signal.step;
}

/// Adds each shape's lead over an even beat.
void follow_drift(const Signal& signal, double period, std::vector<double>& phases) {
  const auto at = [&](double phase) {
    return signal.amplitudes(period, std::clamp(phase * period, period, signal.span - period));
  };
  const Eigen::VectorXcd reference = at(0);
  double lead = 0;
  for (double& phase : phases) {
    lead += std::remainder(std::arg(reference.dot(at(phase))) / two_pi - lead, 1.0);
    phase += lead;
  }
}

void check_phases(const Recording& recording, const Signal& signal) {
  constexpr double most_step = 0.34, most_unexplained = 0.5;
  if (signal.step < most_step && !(signal.unexplained(1, steady_cycles) > most_unexplained)) return;
  throw Error(
      ExitCode::bad_input,
      fmt::format("{}: phase runs from {:g} to {:g}, but the shapes do not repeat in steps of 1. Give it in "
                  "cycles, or set beat.period to its unit: 360 for degrees, 6.2832 for radians. If it counts "
                  "frames, name the column frame, and the period is found.",
                  recording.source, recording.shapes.front().time, recording.shapes.back().time));
}

void warn_of_jump(const Signal& signal, double period, MeasuredBeat& measured) {
  constexpr double jump = 9, widest_gap = 0.25;
  const double gap = period - signal.span;
  if (gap > widest_gap * period + signal.step) {
    measured.warnings.push_back(fmt::format(
        "the shapes cover only {:.0f}% of a cycle, and the rest is a guess.", 100 * signal.span / period));
  } else if (gap > 0 && signal.change_over(signal.span) > jump *
                                                              std::max(std::pow(gap / signal.step, 2), 1.0) *
                                                              signal.change_over(signal.step)) {
    measured.warnings.emplace_back(
        "there is a jump from the last shape to the first, which is smoothed over. If the shapes are less "
        "than a cycle, set beat.period.");
  }
}

}  // namespace

std::optional<double> period_of(const Signal& signal) {
  const std::optional<double> lag = signal.variance > 0 ? first_return(signal) : std::nullopt;
  return lag ? std::optional(refine(signal, *lag)) : std::nullopt;
}

std::vector<double> find_phases(const Recording& recording, const std::vector<Turns>& shapes,
                                MeasuredBeat& measured) {
  const std::vector<double> times = times_across_splices(recording, shapes, measured);
  const Signal signal(times, shapes);
  const bool is_known = recording.period || recording.has_phases;
  double period = recording.period.value_or(1);
  if (!is_known) {
    const std::optional<double> found = period_of(signal);
    period = found ? *found : single_cycle(signal, measured);
  } else if (!recording.period && signal.span > 1 + 1e-9) {
    check_phases(recording, signal);
  }
  if (period < 2.5 * signal.step && recording.period) {
    throw Error(
        ExitCode::bad_input,
        fmt::format("{}: beat.period = {:g} leaves fewer than three shapes to a cycle, since they are {:g} "
                    "apart. Give it in the unit of the frames, or remove it.",
                    recording.source, period, signal.step));
  }
  warn_of_jump(signal, period, measured);

  const double start = recording.has_phases ? 0 : times[0];
  std::vector<double> phases = times;
  for (double& phase : phases) phase = (phase - start) / period;
  if (!is_known && signal.span > steady_cycles * period) {
    follow_drift(signal, period, phases);
    // The lead is that of the middle of the first two cycles, and of the last two.
    const double lead = phases.back() - signal.span / period;
    period = 1 / (1 / period + lead / (signal.span - 2 * period));
  }
  measured.period = period;
  measured.cycles = (recording.shapes.back().time - times[0] + signal.step) / period;
  return phases;
}

}  // namespace metachron
