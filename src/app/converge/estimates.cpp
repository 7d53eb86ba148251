#include "app/converge/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace metachron {
namespace {

double average(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

}  // namespace

/// The first half of the beats is left to the start. The second is taken for a sample of the lasting motion,
/// unless it drifts.
BeatEstimate::BeatEstimate(std::span<const double> beats) {
  const std::span window = beats.last(beats.size() / 2);
  const auto count = static_cast<double>(window.size());
  value = average(window);
  for (const double beat : window) scatter += (beat - value) * (beat - value);
  scatter = std::sqrt(scatter / (count - 1));
  // About Student's factor for a confidence of 95%.
  const double student = 2.2 + 6 / ((count - 1) * (count - 1));
  const double drift = average(window.last(window.size() / 2)) - average(window.first(window.size() / 2));
  error = std::max(student * scatter / std::sqrt(count), 2 * std::abs(drift));

  const auto change = [&](std::size_t beat) { return beats[beat] - beats[beat - 1]; };
  const std::size_t last = beats.size() - 1;
  creeps = true;
  for (std::size_t beat = std::max<std::size_t>(beats.size() / 4, 2); beat < last; ++beat)
    creeps &= change(beat) * change(last) > 0;
  if (!creeps) {
    noise = student * scatter / std::sqrt(count);
    return;
  }
  // Changes that fall geometrically have this much still to come.
  constexpr double slowest_fall = 0.97;
  const double ratio = std::min(change(last) / change(last - 1), slowest_fall);
  error = std::max(error, std::abs(beats[last] - value) + 2 * std::abs(change(last)) * ratio / (1 - ratio));
}

/// Richardson's extrapolation. Its error is judged by how far the last two changes are from the ratio 4.
Estimate remainder_after(std::span<const double> changes, double noise) {
  const double last = changes.back(), size = std::abs(last);
  const double sum = std::accumulate(changes.begin(), changes.end(), 0.0);
  if (size <= noise) return {sum - last, size};
  const double value = sum + last / 3;
  // One change does not show the order, and may be small by chance.
  if (changes.size() == 1) return {value, 3 * size};
  const double before = changes[changes.size() - 2], ratio = before / last;
  if (ratio < 2) return {value, std::max(2 * size, std::abs(before) / 4)};
  return {value, std::max(size * (2 * std::abs(1 / (ratio - 1) - 1.0 / 3) + 0.125), std::abs(before) / 32)};
}

}  // namespace metachron
