// The period is the first lag at which the shapes come back, refined by the Fourier series that fits them
// best. In a long recording the phase then follows the beat's drift.
#include "physics/beat/period.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <complex>

#include "physics/beat/fourier.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

/// The tangent's angles at a few places that nearly all shapes reach, less their means.
class Signal {
 public:
  Signal(const Recording& recording, const std::vector<Turns>& shapes) {
    constexpr Index places = 8;
    std::vector<Index> reaches(shapes.size());
    std::ranges::transform(shapes, reaches.begin(), [](const Turns& turns) { return turns.cols(); });
    std::ranges::sort(reaches);
    const Index reach = reaches[reaches.size() / 8];
    angles_.resize(2 * places, std::ssize(shapes));
    std::vector<double> steps;
    for (std::size_t k = 0; k < shapes.size(); ++k) {
      if (k > 0) steps.push_back(recording.shapes[k].time - recording.shapes[k - 1].time);
      if (shapes[k].cols() < reach) continue;
      for (Index place = 0; place < places; ++place) {
        angles_.block<2, 1>(2 * place, std::ssize(times_)) =
            shapes[k].leftCols(1 + (reach - 1) * (place + 1) / places).rowwise().sum();
      }
      times_.push_back(recording.shapes[k].time - recording.shapes[0].time);
    }
    angles_.conservativeResize(Eigen::NoChange, std::ssize(times_));
    angles_.colwise() -= Eigen::VectorXd(angles_.rowwise().mean());
    std::ranges::sort(steps);
    step = steps[steps.size() / 2];
    span = recording.shapes.back().time - recording.shapes[0].time;
    variance = angles_.squaredNorm() / static_cast<double>(angles_.cols());
  }

  /// The mean square change over a lag, over that between unrelated shapes. Infinite if no shapes are so far
  /// apart.
  double change_over(double lag) const {
    double sum = 0, count = 0;
    for (Index k = 0, m = 0; k < angles_.cols() && times_[k] + lag <= times_.back() + 1e-6 * step; ++k) {
      while (m + 2 < angles_.cols() && times_[m + 1] < times_[k] + lag) ++m;
      const double gap = times_[m + 1] - times_[m], share = (times_[k] + lag - times_[m]) / gap;
      if (gap > 2.5 * step && std::min(share, 1 - share) > 1e-6) continue;
      sum += ((1 - share) * angles_.col(m) + share * angles_.col(m + 1) - angles_.col(k)).squaredNorm();
      count += 1;
    }
    return count > 0 ? sum / (2 * count * variance) : HUGE_VAL;
  }

  /// The share of the variance that a short Fourier series with this period leaves, up to the time `end`.
  double unexplained(double period, double end = HUGE_VAL) const {
    const int harmonics = std::clamp(static_cast<int>(period / step / 4), 1, 5);
    const Index count = std::ranges::upper_bound(times_, end) - times_.begin();
    Eigen::MatrixXd terms(2 * harmonics + 1, count);
    for (Index k = 0; k < count; ++k) terms.col(k) = fourier_terms(harmonics, two_pi * times_[k] / period);
    Eigen::MatrixXd gram = terms * terms.transpose();
    gram.diagonal().array() += 1e-9 * static_cast<double>(count);
    const Eigen::MatrixXd moments = terms * angles_.leftCols(count).transpose();
    return 1 - gram.llt().solve(moments).cwiseProduct(moments).sum() / angles_.leftCols(count).squaredNorm();
  }

  /// The first harmonic's complex amplitudes, over two cycles about a time.
  Eigen::VectorXcd amplitudes(double period, double time) const {
    Eigen::VectorXcd sum = Eigen::VectorXcd::Zero(angles_.rows());
    for (Index k = std::ranges::lower_bound(times_, time - period) - times_.begin();
         k < angles_.cols() && times_[k] < time + period; ++k) {
      const double window = 1 + std::cos(pi * (times_[k] - time) / period);
      sum += angles_.col(k) * std::polar(window, -two_pi * times_[k] / period);
    }
    return sum;
  }

  double step, span, variance;

 private:
  std::vector<double> times_;  ///< from the first shape's
  Eigen::MatrixXd angles_;
};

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
        "than a "
        "cycle, set beat.period.");
  }
}

}  // namespace

std::vector<double> find_phases(const Recording& recording, const std::vector<Turns>& shapes,
                                MeasuredBeat& measured) {
  const Signal signal(recording, shapes);
  const bool is_known = recording.period || recording.has_phases;
  double period = recording.period.value_or(1);
  if (!is_known) {
    const std::optional<double> lag = signal.variance > 0 ? first_return(signal) : std::nullopt;
    period = lag ? refine(signal, *lag) : single_cycle(signal, measured);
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

  const double start = recording.has_phases ? 0 : recording.shapes.front().time;
  std::vector<double> phases;
  for (const TracedShape& shape : recording.shapes) phases.push_back((shape.time - start) / period);
  if (!is_known && signal.span > steady_cycles * period) {
    follow_drift(signal, period, phases);
    // The lead is that of the middle of the first two cycles, and of the last two.
    const double lead = phases.back() - signal.span / period;
    period = 1 / (1 / period + lead / (signal.span - 2 * period));
  }
  measured.period = period;
  measured.cycles = (signal.span + signal.step) / period;
  return phases;
}

}  // namespace metachron
