// A film may be joined from clips, or lack frames that its numbers do not tell of. The shape then jolts, and
// the beat goes on at another phase.
#include <fmt/format.h>

#include "physics/beat/period.hpp"
#include "support/quantile.hpp"

namespace metachron {
namespace {

/// The signal's start, the times of the jolts that stand out, and its end. A stroke that jolts in every
/// cycle may be among them.
std::vector<double> bounds_of_clips(const Signal& signal) {
  constexpr double times_usual = 3, share_of_largest = 0.4;
  const std::vector<Pair> jolts = signal.jolts();
  std::vector<double> sizes(jolts.size()), bounds{0};
  std::ranges::transform(jolts, sizes.begin(), [](const Pair& jolt) { return jolt[1]; });
  const double least = std::max(times_usual * quantile(sizes, 0.7), share_of_largest * quantile(sizes, 1));
  for (std::size_t k = 0; k < jolts.size(); ++k) {
    if (sizes[k] > least && (k == 0 || sizes[k] > sizes[k - 1]) &&
        (k + 1 == sizes.size() || sizes[k] >= sizes[k + 1]))
      bounds.push_back(jolts[k][0]);
  }
  bounds.push_back(signal.span);
  return bounds;
}

/// The time that is missing at `cut`, less whole periods, or zero unless that explains the shapes far better.
double missing_time(const Signal& signal, double from, double cut, double to, double period) {
  constexpr int trials = 20, rounds = 3;
  constexpr double cycles_seen = 2, far_better = 3, least_cycles = 1.2;
  from = std::max(from, cut - cycles_seen * period);
  to = std::min(to, cut + cycles_seen * period);
  // Less than a cycle fits in many ways.
  if (to - from < least_cycles * period) return 0;
  const auto unexplained = [&](double delay) {
    return signal.part(from, to, cut, delay).unexplained(period);
  };
  const double as_given = unexplained(0);
  double best = period / 2, least = HUGE_VAL, width = period / 2;
  for (int round = 0; round < rounds; ++round, width /= trials) {
    const double middle = best;
    for (int trial = -trials; trial <= trials; ++trial) {
      const double delay = std::max(middle + width * trial / trials, 0.0);
      if (const double left = unexplained(delay); left < least)
        std::tie(least, best) = std::pair{left, delay};
    }
  }
  return far_better * least < as_given && std::min(best, period - best) > signal.step / 2 ? best : 0;
}

}  // namespace

std::vector<double> times_across_splices(const Recording& recording, const std::vector<Turns>& shapes,
                                         MeasuredBeat& measured) {
  constexpr Index least_shapes = 12;
  std::vector<double> times(shapes.size());
  std::ranges::transform(recording.shapes, times.begin(), &TracedShape::time);
  const Signal signal(times, shapes);
  if (recording.has_phases || signal.size() < least_shapes) return times;
  const std::vector<double> bounds = bounds_of_clips(signal);
  if (bounds.size() == 2) return times;

  std::size_t longest = 0;
  for (std::size_t i = 1; i + 1 < bounds.size(); ++i)
    longest = bounds[i + 1] - bounds[i] > bounds[longest + 1] - bounds[longest] ? i : longest;
  const std::optional<double> period =
      recording.period ? recording.period : period_of(signal.part(bounds[longest], bounds[longest + 1]));
  std::vector<double> splices;
  for (std::size_t i = 1; period && i + 1 < bounds.size(); ++i) {
    const double missing = missing_time(signal, bounds[i - 1], bounds[i], bounds[i + 1], *period);
    if (missing == 0) continue;
    const auto next = std::ranges::upper_bound(recording.shapes, recording.shapes[0].time + bounds[i], {},
                                               &TracedShape::time);
    for (double& time : std::span(times).subspan(next - recording.shapes.begin())) time += missing;
    splices.push_back(next->time);
  }
  if (!splices.empty()) {
    measured.notes.push_back(fmt::format(
        "the beat jumps to another phase at {:g}{}, as where clips are joined, and is followed there",
        splices[0], splices.size() > 1 ? fmt::format(" and {} more times", splices.size() - 1) : ""));
  }
  return times;
}

}  // namespace metachron
