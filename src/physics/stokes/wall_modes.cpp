// For a wave vector of length k, with d = z − z' and s = z + z', the flow across it comes from
//
//   G = (exp(−k|d|) − exp(−k s)) / 2k,
//
// and that in its own vertical plane from the stream function's clamped Green's function,
//
//   g = ((1 + k|d|) exp(−k|d|) − (1 + k s + 2k² z z') exp(−k s)) / 4k³.
#include "physics/stokes/wall_modes.hpp"

#include <cmath>

#include "physics/stokes/top_modes.hpp"

namespace metachron {
namespace {

/// The mobility of one wave vector between two levels. `mixed` is −∂z g.
struct ModeParts {
  double across, along, mixed, upward;
};

/// The top's part, for all levels.
class TopParts {
 public:
  TopParts(const Layers& layers, double k, const Levels& levels) : k_(k) {
    constexpr double farthest = 40;  // in lengths over which the wave falls by e
    if (!layers.has_top() || k == 0 || k * (layers.ceiling - levels.top) > farthest) return;
    const TopModes modes(layers, k, 0);
    for (int level = 0; level < levels.count(); ++level) {
      const double height = std::min(level * levels.spacing(), layers.ceiling);
      sources_.push_back(modes.source(height));
      targets_.push_back(modes.target(height));
    }
  }

  ModeParts between(int target, int source) const {
    if (sources_.empty()) return {};
    const TopModes::Factor &to = targets_[target], &from = sources_[source];
    const auto dot = [](const auto& a, const auto& b) {
      return a[0].real() * b[0].real() + a[1].real() * b[1].real();
    };
    return {to.across.real() * from.across.real(), dot(to.slope, from.slope), -dot(to.slope, from.stream),
            k_ * k_ * dot(to.stream, from.stream)};
  }

 private:
  double k_;
  std::vector<TopModes::Factor> sources_, targets_;
};

double mean_mode(const Layers& layers, double target, double source) {
  if (!layers.has_top()) return std::min(target, source);
  const double back =
      layers.is_closed ? layers.poiseuille(target) * layers.poiseuille(source) / layers.conductance() : 0;
  return layers.mean_flow(target, source) - back;
}

}  // namespace

ModeMatrices wall_modes(const MeshShape& shape, const std::array<int, 2>& nodes, double viscosity,
                        const Layers& layers) {
  const double unit = 1 / (viscosity * shape.spacing[0] * shape.spacing[1]), rise = shape.levels.spacing();
  const auto add = [=](int mode_x, int mode_y, std::span<double> blocks) {
    const int levels = shape.levels.count();
    const std::array modes{mode_x, mode_y};
    Pair wave{}, odd{};
    double scale = unit;
    for (int c = 0; c < 2; ++c) {
      const double half_angle = pi * modes[c] / nodes[c];
      wave[c] = 2 * half_angle / shape.spacing[c];
      // The highest mode has no sign, and so no odd part.
      odd[c] = 2 * modes[c] == nodes[c] ? 0 : wave[c];
      // Undoes the smoothing of one of the two transfers. More would magnify their aliasing.
      if (modes[c] > 0) scale *= std::pow(half_angle / std::sin(half_angle), 2);
    }
    // A finite carpet's mean flow returns around it, and cannot drag all the mucus along.
    if (layers.has_top() && !shape.nodes && mode_x == 0 && mode_y == 0)
      wave.fill(2 / std::max(nodes[0] * shape.spacing[0], nodes[1] * shape.spacing[1]));
    const double k = std::hypot(wave[0], wave[1]);
    const TopParts top_parts(layers, k, shape.levels);
    std::vector<double> decay(2 * levels);
    for (int i = 0; i < 2 * levels; ++i) decay[i] = std::exp(-k * i * rise);
    for (int source = 0; source < levels; ++source) {
      for (int target = 0; target < levels; ++target) {
        const auto entry = [&](ModeMatrices::Block block) -> double& {
          return blocks[(block * levels + source) * levels + target];
        };
        const double z = k * target * rise, zs = k * source * rise, d = z - zs, s = z + zs;
        if (k == 0) {
          entry(ModeMatrices::xx) = entry(ModeMatrices::yy) =
              scale * mean_mode(layers, target * rise, source * rise);
          continue;
        }
        const double direct = scale / (4 * k) * decay[std::abs(target - source)];
        const double image = scale / (4 * k) * decay[target + source];
        const ModeParts top = top_parts.between(target, source);
        const double across = 2 * (direct - image) + scale * top.across;
        const double along = (1 - std::abs(d)) * direct - (1 - s + 2 * z * zs) * image + scale * top.along;
        const double mixed = (d * direct - (d + 2 * z * zs) * image) / k + scale * top.mixed;
        const double excess = (along - across) / (k * k);
        entry(ModeMatrices::xx) = across + excess * wave[0] * wave[0];
        entry(ModeMatrices::xy) = excess * odd[0] * odd[1];
        entry(ModeMatrices::yy) = across + excess * wave[1] * wave[1];
        entry(ModeMatrices::xz) = mixed * odd[0];
        entry(ModeMatrices::yz) = mixed * odd[1];
        entry(ModeMatrices::zz) =
            (1 + std::abs(d)) * direct - (1 + s + 2 * z * zs) * image + scale * top.upward;
      }
    }
  };
  // A hundredth of the flow that a node makes at the lowest level does not matter to a preconditioner.
  return {add, 1e-2 * unit * rise};
}

}  // namespace metachron
