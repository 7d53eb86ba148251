#include "physics/stokes/kernel/occupancy.hpp"

#include <cmath>

#include "parallel/rank_tree.hpp"
#include "support/box.hpp"

namespace metachron {
namespace {

struct CubeCount {
  std::array<Index, 3> cube;
  Index points;
  int to = 0, from = 0;
};

void merge_equal(std::vector<CubeCount>& counts) {
  std::ranges::sort(counts, {}, &CubeCount::cube);
  std::size_t kept = 0;
  for (const CubeCount& count : counts) {
    if (kept > 0 && counts[kept - 1].cube == count.cube) {
      counts[kept - 1].points += count.points;
    } else {
      counts[kept++] = count;
    }
  }
  counts.resize(kept);
}

}  // namespace

Occupancy::Occupancy(const Ranks& ranks, std::span<const Triple> points, double width) : width_(width) {
  const Triple corner = ranks.around(box_around(points)).low;
  std::vector<CubeCount> counts;
  for (const Triple& point : points) {
    const auto along = [&](int c) {
      return static_cast<Index>(std::min((point[c] - corner[c]) / width, 1e15));
    };
    counts.push_back({{along(0), along(1), along(2)}, 1});
  }
  const double all_points = ranks.sum(static_cast<double>(points.size()));
  do {
    merge_equal(counts);
    // All that is known of one cube meets on one rank.
    for (CubeCount& count : counts)
      count.to = static_cast<int>((count.cube[0] + 31 * count.cube[1] + 977 * count.cube[2]) % ranks.size());
    counts = RankTree(ranks).deliver(std::move(counts));
    merge_equal(counts);
    Pair sums{static_cast<double>(counts.size()), 0};
    for (CubeCount& count : counts) {
      sums[1] += static_cast<double>(count.points * count.points);
      for (Index& place : count.cube) place /= 2;
    }
    ranks.reduce(sums, MPI_SUM);
    figures_.push_back({std::max(sums[0], 1.0), std::max(sums[1], 1.0) / std::max(all_points, 1.0)});
  } while (figures_.back()[0] > 1);
}

/// By a power law between two doublings.
double Occupancy::at(int figure, double width) const {
  const double place = std::clamp(std::log2(width / width_), 0.0, static_cast<double>(figures_.size() - 1));
  const double below = figures_[static_cast<std::size_t>(place)][figure];
  const double above = figures_[static_cast<std::size_t>(std::ceil(place))][figure];
  return below * std::pow(above / below, place - std::floor(place));
}

}  // namespace metachron
