// For the wave exp(i k·(x − x')), a force with the parts F∥ along k, F⊥ across it and F_z makes
//
//   the pressure −i A F∥ + B F_z,     or the shear stresses A F∥ + i B F_z along k and C F⊥ across it,
//
// where A, B and C are real functions of the two heights. They are interpolated in both.
#include "physics/stokes/stress/top_stress.hpp"

#include <complex>

#include "physics/stokes/kernel/top_modes.hpp"
#include "physics/stokes/stress/chebyshev.hpp"
#include "support/box.hpp"
#include "support/quadrature.hpp"

namespace metachron {
namespace {

using Complex = std::complex<double>;
constexpr int levels = ChebyshevNodes::most;

/// It stands for its opposite too.
struct Wave {
  Pair k;
  double weight;
};

std::vector<Wave> waves_of_cell(const Pair& period, double largest) {
  std::vector<Wave> waves;
  const Pair step{two_pi / period[0], two_pi / period[1]};
  const auto rows = static_cast<int>(largest / step[1]), columns = static_cast<int>(largest / step[0]);
  for (int j = 0; j <= rows; ++j) {
    for (int i = j == 0 ? 1 : -columns; i <= columns; ++i) {
      if (std::hypot(i * step[0], j * step[1]) < largest)
        waves.push_back({{i * step[0], j * step[1]}, 2 / (period[0] * period[1])});
    }
  }
  return waves;
}

/// A quadrature over all waves, in rings, for distances up to `reach`. Beyond `fading` they are faded out.
std::vector<Wave> waves_of_plane(const Layers& layers, double reach, double largest, double fading) {
  constexpr int nodes_per_panel = 6;
  const double widest = std::min(nodes_per_panel / reach, 3 / layers.depth);
  std::vector<Wave> waves;
  double width = std::min(widest, 1 / layers.screening_length());
  for (double low = 0; low < largest; low += width, width = std::min(low, nodes_per_panel / reach)) {
    for (const auto& [node, weight] : gauss_legendre(nodes_per_panel)) {
      const double k = low + width * (1 + node) / 2;
      const int angles = static_cast<int>((k * reach + 4 * std::cbrt(k * reach)) / 2) + 3;
      const double area = k * (weight * width / 2) * (two_pi / angles) * std::exp(-std::pow(k / fading, 4));
      for (int i = 0; i < angles; ++i)
        waves.push_back(
            {{k * std::cos(pi * i / angles), k * std::sin(pi * i / angles)}, area / (two_pi * two_pi)});
    }
  }
  return waves;
}

class TopWaves {
 public:
  TopWaves(Stress kind, const Layers& layers)
      : kind_(kind),
        layers_(layers),
        lower_(0, layers.ceiling, levels),
        mucus_(layers.ceiling, layers.depth, levels) {}

  /// Collective.
  void add(const Ranks& ranks, std::span<const Wave> waves, std::span<const PointForce> sources,
           std::span<const Triple> targets, std::span<Triple> sums) const {
    constexpr std::size_t batch = 128;
    for (std::size_t first = 0; first < waves.size(); first += batch) {
      const std::span some = waves.subspan(first, std::min(batch, waves.size() - first));
      std::vector<Forces> forces = transform(some, sources);
      ranks.reduce(
          {reinterpret_cast<double*>(forces.data()), forces.size() * sizeof(Forces) / sizeof(double)},
          MPI_SUM);
      std::vector<Answer> answers;
      for (std::size_t m = 0; m < some.size(); ++m) answers.push_back(answer(some[m], forces[m]));
      for (std::size_t i = 0; i < targets.size(); ++i) add_at(some, answers, targets[i], sums[i]);
    }
  }

 private:
  /// Of one wave at each level: along x, y and z.
  using Forces = std::array<std::array<Complex, levels>, 3>;
  /// The pressure at the levels of the lower fluid and of the mucus; or first in each, the shear along x and
  /// y.
  using Answer = std::array<std::array<Complex, levels>, 2>;

  std::vector<Forces> transform(std::span<const Wave> waves, std::span<const PointForce> sources) const {
    std::vector<Forces> forces(waves.size());
    for (const auto& [position, force, radius] : sources) {
      const ChebyshevNodes::Values weights = lower_.weights(position[2]);
      for (std::size_t m = 0; m < waves.size(); ++m) {
        const Complex phase = std::polar(1.0, -(waves[m].k[0] * position[0] + waves[m].k[1] * position[1]));
        for (int c = 0; c < 3; ++c) {
          for (int n = 0; n < levels; ++n) forces[m][c][n] += (force[c] * phase) * weights[n];
        }
      }
    }
    return forces;
  }

  Answer answer(const Wave& wave, const Forces& forces) const {
    const double k = std::hypot(wave.k[0], wave.k[1]), cosine = wave.k[0] / k, sine = wave.k[1] / k;
    const Complex i(0, 1);
    const TopModes modes(layers_, k, 0);
    // All that the sources add up to: for the top's two stream functions, for the flow across k, and for the
    // closed form's images.
    std::array<Complex, 2> streams{};
    Complex across, of_lid, of_surface;
    for (int n = 0; n < levels; ++n) {
      const Complex along = cosine * forces[0][n] + sine * forces[1][n], up = forces[2][n];
      const TopModes::Factor source = modes.source(lower_[n]);
      for (int j = 0; j < 2; ++j) streams[j] += source.slope[j] * along + i * k * source.stream[j] * up;
      across += source.across * (cosine * forces[1][n] - sine * forces[0][n]);
      const double gap = k * (layers_.ceiling - lower_[n]), fall = std::exp(-gap) / 2;
      of_lid += fall * (i * (1 - 2 * gap) * along + (1 + 2 * gap) * up);
      of_surface += fall * (up - i * along);
    }
    Answer result{};
    if (kind_ == Stress::wall_shear) {
      const TopModes::Factor wall = modes.wall_shear();
      const Complex along = wall.slope[0] * streams[0] + wall.slope[1] * streams[1];
      result[0][0] = wave.weight * (cosine * along - sine * wall.across * across);
      result[1][0] = wave.weight * (sine * along + cosine * wall.across * across);
      return result;
    }
    for (int storey = 0; storey < (layers_.has_mucus() ? 2 : 1); ++storey) {
      const StressKernel known = closed_form(kind_, true, layers_, storey == 1);
      for (int n = 0; n < levels; ++n) {
        const double z = (storey == 1 ? mucus_ : lower_)[n];
        const auto [first, second] = modes.pressure(z);
        result[storey][n] = wave.weight * (-i * (first * streams[0] + second * streams[1]) -
                                           std::exp(-k * std::abs(layers_.ceiling - z)) *
                                               (known.lid * of_lid + known.surface * of_surface));
      }
    }
    return result;
  }

  void add_at(std::span<const Wave> waves, std::span<const Answer> answers, const Triple& target,
              Triple& sum) const {
    const int storey = target[2] > layers_.ceiling ? 1 : 0;
    const ChebyshevNodes::Values weights = (storey == 1 ? mucus_ : lower_).weights(target[2]);
    for (std::size_t m = 0; m < waves.size(); ++m) {
      const Complex phase = std::polar(1.0, waves[m].k[0] * target[0] + waves[m].k[1] * target[1]);
      if (kind_ == Stress::wall_shear) {
        for (int c = 0; c < 2; ++c) sum[c] += (phase * answers[m][c][0]).real();
        continue;
      }
      Complex pressure;
      for (int n = 0; n < levels; ++n) pressure += weights[n] * answers[m][storey][n];
      sum[0] += (phase * pressure).real();
    }
  }

  Stress kind_;
  Layers layers_;
  ChebyshevNodes lower_, mucus_;
};

/// In a periodic cell a lid bears a share of the forces along it, and the mean pressure is made zero at the
/// ceiling.
void add_mean(const Ranks& ranks, Stress kind, const Layers& layers, double area,
              std::span<const PointForce> sources, std::span<const Triple> targets, std::span<Triple> sums) {
  Triple total{};
  for (const auto& [position, force, radius] : sources) {
    const double on_top = 1 - layers.mean_flow(position[2], position[2]) / position[2];
    for (int c = 0; c < 3; ++c) total[c] += (c < 2 ? on_top : 0.5) * force[c] / area;
  }
  ranks.reduce(total, MPI_SUM);
  for (std::size_t i = 0; i < targets.size(); ++i) {
    if (kind == Stress::pressure && targets[i][2] <= layers.ceiling) sums[i][0] -= total[2];
    for (int c = 0; c < 2 && kind == Stress::wall_shear; ++c) sums[i][c] -= total[c];
  }
}

}  // namespace

/// Close to the interface, the mucus slips at 1 / (1 + its viscosity ratio) of a free surface's speed. Its
/// flow mirrors that which the slip makes beneath.
StressKernel closed_form(Stress kind, bool has_wall, const Layers& layers, bool in_mucus) {
  if (!layers.has_top()) return {.kind = kind, .wall = has_wall};
  const double share = layers.wall_share();
  if (in_mucus) return {kind, false, false, -share, share, layers.ceiling};
  return {kind, true, true, share, 1 - share, layers.ceiling};
}

void add_waves_of_top(const Ranks& ranks, Stress kind, const Layers& layers,
                      const std::optional<Pair>& period, std::span<const PointForce> sources,
                      std::span<const Triple> targets, std::span<Triple> sums) {
  // Beyond this number of radians in the thinner layer's depth, a wave adds under 1e-3.
  constexpr double most_radians = 12;
  const bool feels_mucus = kind == Stress::pressure && layers.has_mucus();
  const double largest =
      most_radians /
      (feels_mucus ? std::clamp(layers.mucus_depth(), layers.ceiling / 4, layers.ceiling) : layers.ceiling);
  const TopWaves top(kind, layers);
  if (period) {
    top.add(ranks, waves_of_cell(*period, largest), sources, targets, sums);
    return add_mean(ranks, kind, layers, (*period)[0] * (*period)[1], sources, targets, sums);
  }

  // Distant targets need finer quadratures, but only of the longest waves. So they are taken in groups, each
  // twice as far from the sources as the last.
  constexpr double fading_radians = 24, faded_radians = 43;
  Box box;
  for (const PointForce& source : sources) box.include(source.position);
  box = ranks.around(box);
  if (box.is_empty()) return;
  const double nearest = faded_radians / largest;
  const auto group_of = [&](const Triple& point) {
    const auto gap = [&](int c) { return std::max({box.low[c] - point[c], point[c] - box.high[c], 0.0}); };
    return std::max(std::floor(std::log2(std::hypot(gap(0), gap(1)) / nearest)), -1.0);
  };
  double last = -1;
  for (const Triple& target : targets) last = std::max(last, group_of(target));
  for (int group = -1, groups = static_cast<int>(ranks.max(last)); group <= groups; ++group) {
    std::vector<std::size_t> members;
    std::vector<Triple> points;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (group_of(targets[i]) != group) continue;
      members.push_back(i);
      points.push_back(targets[i]);
    }
    const Box both = ranks.around(box_around(points));
    if (both.is_empty()) continue;
    const auto span = [&](int c) { return std::max(both.high[c] - box.low[c], box.high[c] - both.low[c]); };
    const double reach = std::hypot(span(0), span(1)) + layers.ceiling, gap = std::ldexp(nearest, group);
    std::vector<Triple> added(points.size());
    top.add(ranks,
            group < 0 ? waves_of_plane(layers, reach, largest, infinity)
                      : waves_of_plane(layers, reach, faded_radians / gap, fading_radians / gap),
            sources, points, added);
    for (std::size_t i = 0; i < members.size(); ++i) {
      for (int c = 0; c < 2; ++c) sums[members[i]][c] += added[i][c];
    }
  }
}

}  // namespace metachron
