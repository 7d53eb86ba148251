#include "tracers/mixing.hpp"

#include <cmath>

#include "parallel/ring.hpp"
#include "support/balls.hpp"

namespace metachron {

Pair mixing_number(const Ranks& ranks, std::span<const Triple> places, std::span<const double> labels,
                   const std::optional<Pair>& period) {
  std::array<std::vector<Ball>, 2> dyes;
  for (std::size_t i = 0; i < places.size(); ++i) {
    Triple home = places[i];
    for (int c = 0; c < 2 && period; ++c) home[c] -= (*period)[c] * std::floor(home[c] / (*period)[c]);
    dyes[labels[i] != 0 ? 1 : 0].push_back({home, 0});
  }
  // The count, and the sums of the logarithms and of their squares.
  Triple sums{};
  for (int dye = 0; dye < 2; ++dye) {
    std::vector<double> distances(dyes[dye].size(), infinity);
    pass_round_ring(ranks, dyes[1 - dye], [&](const std::vector<Ball>& some) {
      const Balls others(some, period);
      for (std::size_t i = 0; i < distances.size() && !some.empty(); ++i)
        distances[i] = std::min(distances[i], others.distance(dyes[dye][i].centre));
    });
    for (const double distance : distances) {
      if (const double value = 2 * std::log(distance); std::isfinite(value))
        sums = {sums[0] + 1, sums[1] + value, sums[2] + value * value};
    }
  }
  ranks.reduce(sums, MPI_SUM);
  const auto [count, sum, squares] = sums;
  if (count == 0) return {};
  const double mean = sum / count, variance = std::max(squares / count - mean * mean, 0.0);
  // Two tracers are often each other's nearest, so only about half of the distances are independent.
  return {std::exp(mean), std::exp(mean) * std::sqrt(2 * variance / count)};
}

}  // namespace metachron
