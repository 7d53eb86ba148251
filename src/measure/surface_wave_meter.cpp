#include "measure/surface_wave_meter.hpp"

#include <complex>

#include "parallel/rank_tree.hpp"

namespace metachron {
namespace {

/// In the order of their numbers, on the first rank.
std::vector<Root> gathered_roots(const Carpet& carpet) {
  struct NumberedRoot {
    int to, from;
    Index number;
    Root root;
  };
  std::vector<NumberedRoot> own;
  for (Index local = 0; local < carpet.local_rods(); ++local)
    own.push_back({0, carpet.ranks().rank(), carpet.numbers()[local], carpet.root(local)});
  own = RankTree(carpet.ranks()).deliver(std::move(own));
  std::vector<Root> all(own.size());
  for (const NumberedRoot& each : own) all[each.number] = each.root;
  return all;
}

}  // namespace

SurfaceWaveMeter::SurfaceWaveMeter(const Carpet& carpet) : carpet_(carpet) {
  const Ranks& ranks = carpet.ranks();
  const std::vector<Root> roots = gathered_roots(carpet);
  ranks.on_first([&] { choose_patches(roots); });
  watched_.resize(static_cast<std::size_t>(ranks.max(static_cast<double>(watched_.size()))));
  ranks.reduce(watched_, MPI_MAX);
  sums_.resize(watched_.size() + 2);
}

void SurfaceWaveMeter::choose_patches(const std::vector<Root>& roots) {
  using namespace triples;
  constexpr Index most_patches = 256, most_neighbours = 8, least_neighbours = 2;
  const Index count = std::ssize(roots), patches = std::min(count, most_patches);
  for (Index patch = 0; patch < patches; ++patch) {
    const Index centre = patch * count / patches;
    const Base base = roots[centre].base();
    std::vector<std::pair<double, Index>> near;
    for (Index other = 0; other < count; ++other) {
      if (other != centre && dot(roots[other].normal, base.axes.up) > 0)
        near.emplace_back(length_of(roots[other].position() - base.position), other);
    }
    const Index neighbours = std::min(std::ssize(near), most_neighbours);
    if (neighbours < least_neighbours) continue;
    std::ranges::partial_sort(near, near.begin() + neighbours);
    Patch& made = patches_.emplace_back(Patch{{centre}, {}, near[1].first});
    for (const auto& [distance, other] : std::span(near).first(neighbours)) {
      const Triple offset = base.axes.into_base(roots[other].position() - base.position);
      made.rods.push_back(other);
      made.points.push_back({offset[0], offset[1], 0});
    }
    watched_.insert(watched_.end(), made.rods.begin(), made.rods.end());
  }
  std::ranges::sort(watched_);
  watched_.erase(std::unique(watched_.begin(), watched_.end()), watched_.end());
}

void SurfaceWaveMeter::note(Index local, const RodSample& rod) {
  const auto number = static_cast<double>(carpet_.numbers()[local]);
  if (const auto found = std::ranges::lower_bound(watched_, number);
      found != watched_.end() && *found == number)
    sums_[found - watched_.begin()] = rod.has_phase() ? rod.phase : NAN;
  if (!rod.has_phase()) return;
  sums_[watched_.size()] += std::cos(rod.phase);
  sums_.back() += std::sin(rod.phase);
}

/// Rods that have no phase yet add nothing to the sums.
void SurfaceWaveMeter::conclude(Series& series, double /*time*/) {
  carpet_.ranks().reduce(sums_, MPI_SUM);
  carpet_.ranks().on_first([&] {
    const auto phase_of = [&](Index rod) {
      return sums_[std::ranges::lower_bound(watched_, static_cast<double>(rod)) - watched_.begin()];
    };
    std::complex<double> agreement;
    double wave_numbers = 0, fitted = 0;
    for (Patch& patch : patches_) {
      if (std::ranges::any_of(patch.rods, [&](Index rod) { return std::isnan(phase_of(rod)); })) continue;
      for (std::size_t i = 0; i < patch.points.size(); ++i)
        patch.points[i].phase = phase_of(patch.rods[i + 1]);
      const Wave wave = dominant_wave(patch.points, {patch.spacing, patch.spacing});
      agreement += std::polar(1.0, phase_of(patch.rods.front()) - wave.phase);
      wave_numbers += std::hypot(wave.vector[0], wave.vector[1]);
      fitted += 1;
    }
    const double synchrony =
        std::hypot(sums_[watched_.size()], sums_.back()) / static_cast<double>(carpet_.total_rods());
    series.set("synchrony", synchrony);
    series.set("order_parameter",
               patches_.empty() ? synchrony : std::abs(agreement) / static_cast<double>(patches_.size()));
    series.set("wave_number", wave_numbers / std::max(fitted, 1.0));
  });
  std::ranges::fill(sums_, 0);
}

}  // namespace metachron
