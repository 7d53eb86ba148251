#include "measure/wave_meter.hpp"

#include <fftw3.h>

#include <complex>
#include <numeric>

namespace metachron {
namespace {

using Phasor = std::complex<double>;

Phasor mean_phasor(std::span<const PhasePoint> points, const Pair& k) {
  Phasor sum;
  for (const auto& [x, y, phase] : points) sum += std::polar(1.0, phase + k[0] * x + k[1] * y);
  return sum / static_cast<double>(points.size());
}

/// The peak of an FFT of the points, moved to a grid of half spacings that is twice as wide as they are.
Pair coarse_peak(std::span<const PhasePoint> points, const Pair& spacing) {
  Rectangle box;
  for (const PhasePoint& point : points) box.include(point.x, point.y);
  std::array<int, 2> size{1, 1};
  for (int c = 0; c < 2; ++c) {
    while (box.side(c) > 0 && size[c] < 4 * box.side(c) / spacing[c] + 4 && size[c] < 1024) size[c] *= 2;
  }
  std::vector<Phasor> grid(size[0] * size[1]);
  auto* data = reinterpret_cast<fftw_complex*>(grid.data());
  fftw_plan plan = fftw_plan_dft_2d(size[1], size[0], data, data, FFTW_BACKWARD, FFTW_ESTIMATE);
  for (const auto& [x, y, phase] : points) {
    const Index i = std::lround(2 * (x - box.low[0]) / spacing[0]),
                j = std::lround(2 * (y - box.low[1]) / spacing[1]);
    grid[j % size[1] * size[0] + i % size[0]] += std::polar(1.0, phase);
  }
  fftw_execute(plan);
  fftw_destroy_plan(plan);

  Pair peak{};
  double highest = -1;
  for (int j = -size[1] / 4; j <= size[1] / 4; ++j) {
    for (int i = -size[0] / 4; i <= size[0] / 4; ++i) {
      const double height = std::norm(grid[(j + size[1]) % size[1] * size[0] + (i + size[0]) % size[0]]);
      if (height <= highest * (1 + 1e-9)) continue;
      highest = height;
      peak = {2 * two_pi * i / (size[0] * spacing[0]), 2 * two_pi * j / (size[1] * spacing[1])};
    }
  }
  return peak;
}

/// A Gauss–Newton step: the plane that best fits the phases' departures from the wave k.
Pair refined(std::span<const PhasePoint> points, const Pair& k, const Phasor& mean) {
  Pair centre{}, slope{};
  for (const PhasePoint& point : points) centre = {centre[0] + point.x, centre[1] + point.y};
  for (double& c : centre) c /= static_cast<double>(points.size());
  double xx = 0, xy = 0, yy = 0;
  for (const auto& [x, y, phase] : points) {
    const double dx = x - centre[0], dy = y - centre[1];
    const double departure = std::sin(phase + k[0] * x + k[1] * y - std::arg(mean));
    slope = {slope[0] + dx * departure, slope[1] + dy * departure};
    xx += dx * dx;
    xy += dx * dy;
    yy += dy * dy;
  }
  // Rods in one line say nothing of the direction across it.
  const double ridge = 1e-9 * (xx + yy);
  const double determinant = ((xx + ridge) * (yy + ridge) - xy * xy) * std::abs(mean);
  if (determinant <= 0) return k;
  return {k[0] - ((yy + ridge) * slope[0] - xy * slope[1]) / determinant,
          k[1] - ((xx + ridge) * slope[1] - xy * slope[0]) / determinant};
}

}  // namespace

Wave dominant_wave(std::span<const PhasePoint> points, const Pair& spacing) {
  Pair k = coarse_peak(points, spacing);
  Phasor best = mean_phasor(points, k);
  for (int iteration = 0; iteration < 4; ++iteration) {
    const Pair next = refined(points, k, best);
    const Phasor mean = mean_phasor(points, next);
    if (std::abs(mean) <= std::abs(best) + 1e-12) break;
    k = next;
    best = mean;
  }
  return {std::abs(mean_phasor(points, {})), std::abs(best), k, std::arg(best)};
}

WaveMeter::WaveMeter(const Problem& problem, const Carpet& carpet)
    : carpet_(carpet), counts_(carpet.ranks().size()), offsets_(counts_.size() + 1) {
  const CarpetExtent extent(problem.carpet, problem.rod.length);
  spacing_ = extent.spacing;
  // A table's roots may leave the middle empty, so the window widens until it holds some.
  for (double half_width = 32.25; offsets_.back() == 0; half_width *= 2) {
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      const auto is_near = [&](double place, int c) {
        return std::abs(place - (extent.roots.low[c] + extent.roots.high[c]) / 2) <= half_width * spacing_[c];
      };
      if (is_near(carpet.root(local).x, 0) && is_near(carpet.root(local).y, 1)) watched_.push_back(local);
    }
    const int count = 3 * static_cast<int>(watched_.size());
    MPI_Allgather(&count, 1, MPI_INT, counts_.data(), 1, MPI_INT, carpet.ranks().comm());
    std::partial_sum(counts_.begin(), counts_.end(), offsets_.begin() + 1);
  }
}

void WaveMeter::note(Index local, const RodSample& rod) {
  if (ours_.size() < watched_.size() && watched_[ours_.size()] == local)
    ours_.push_back({carpet_.root(local).x, carpet_.root(local).y, rod.has_phase() ? rod.phase : NAN});
}

void WaveMeter::conclude(Series& series, double /*time*/) {
  const Ranks& ranks = carpet_.ranks();
  std::vector<PhasePoint> all(ranks.is_first() ? offsets_.back() / 3 : 0);
  MPI_Gatherv(ours_.data(), counts_[ranks.rank()], MPI_DOUBLE, all.data(), counts_.data(), offsets_.data(),
              MPI_DOUBLE, 0, ranks.comm());
  ours_.clear();
  ranks.on_first([&] {
    // Rods that have no phase yet add nothing to the sums.
    const auto watched = static_cast<double>(all.size());
    std::erase_if(all, [](const PhasePoint& point) { return std::isnan(point.phase); });
    const double share = static_cast<double>(all.size()) / watched;
    const Wave wave = all.empty() ? Wave{} : dominant_wave(all, spacing_);
    series.set("synchrony", share * wave.synchrony);
    series.set("order_parameter", share * wave.order);
    series.set("wave_vector_x", wave.vector[0]);
    series.set("wave_vector_y", wave.vector[1]);
  });
}

}  // namespace metachron
