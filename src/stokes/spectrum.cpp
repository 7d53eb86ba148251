#include "stokes/spectrum.hpp"

#include <cmath>

#include "stokes/kernels.hpp"

namespace metachron {
namespace {

/// The transforms of exp(−t² x²), i x exp(−t² x²) and x² exp(−t² x²), which are real, for each Gaussian.
/// They include the FFT's normalisation and undo the smoothing of both B-splines.
std::vector<Triple> axis_transforms(const MeshPlan& plan, const MeshPlan::Axis& axis, Index mode,
                                    const std::vector<Gaussian>& mixture) {
  const double angle = two_pi * static_cast<double>(mode) / axis.nodes, k = angle / axis.spacing;
  const double scale = std::pow(mode == 0 ? 1 : angle / 2 / std::sin(angle / 2), 2 * plan.order) / axis.nodes;
  std::vector<Triple> transforms(mixture.size());
  if (axis.span) {
    const double fade = (*axis.span + axis.nodes * axis.spacing / 2) / 2;
    for (int node = 0; 2 * node < axis.nodes; ++node) {
      const double x = node * axis.spacing, cosine = std::cos(k * x), sine = std::sin(k * x);
      const double window = scale * (node == 0 ? 0.5 : 1) * std::erfc(plan.sharpness * (x - fade));
      for (std::size_t g = 0; g < mixture.size(); ++g) {
        const double exponent = std::pow(mixture[g].t * x, 2);
        if (exponent > 50) continue;
        const double value = window * std::exp(-exponent);
        transforms[g][0] += value * cosine;
        transforms[g][1] += value * x * sine;
        transforms[g][2] += value * x * x * cosine;
      }
    }
  } else {
    for (std::size_t g = 0; g < mixture.size(); ++g) {
      const double variance = 0.5 / (mixture[g].t * mixture[g].t);
      const double plain =
          scale / axis.spacing * std::sqrt(two_pi * variance) * std::exp(-k * k * variance / 2);
      transforms[g] = {plain, k * variance * plain, variance * (1 - k * k * variance) * plain};
    }
  }
  // The highest mode has no sign, and so no odd part.
  if (2 * mode == axis.nodes) {
    for (Triple& transform : transforms) transform[1] = 0;
  }
  return transforms;
}

/// One Gaussian's factor in z: the pair tensor's entries for all pairs of levels, [source][target].
struct Vertical {
  Vertical(const Gaussian& gaussian, const std::vector<double>& levels) {
    const auto powers = [&](double distance) {
      Powers<double> w = gaussian.weights;
      for (double& power : w) power *= std::exp(-std::pow(gaussian.t * distance, 2));
      return w;
    };
    for (const double source : levels) {
      for (const double target : levels) {
        const PairTensor<double> m =
            pair_tensor(powers(target - source), powers(target + source), target, source);
        along.push_back(m.along);
        shear.push_back(m.shear);
        from_vertical.push_back(m.from_vertical);
        vertical.push_back(m.vertical);
      }
    }
  }

  std::vector<double> along, shear, from_vertical, vertical;
};

/// With the z components multiplied by −i, the matrix is real and symmetric. These are its blocks.
enum Block { xx, xy, xz, yy, yz, zz, block_count };

void sum_blocks(const std::vector<Vertical>& verticals, const std::vector<Triple>& along_x,
                const std::vector<Triple>& along_y, std::vector<double>& blocks) {
  const Index area = std::ssize(blocks) / block_count;
  std::fill(blocks.begin(), blocks.end(), 0.0);
  const auto add = [&, add_scaled = stokes_kernels().add_scaled](Block block, double factor,
                                                                 const auto& term) {
    if (std::abs(factor) > 1e-30) add_scaled(area, factor, term.data(), blocks.data() + block * area);
  };
  for (std::size_t g = 0; g < verticals.size(); ++g) {
    const Triple &x = along_x[g], &y = along_y[g];
    const Vertical& z = verticals[g];
    add(xx, x[0] * y[0], z.along);
    add(xx, x[2] * y[0], z.shear);
    add(yy, x[0] * y[0], z.along);
    add(yy, x[0] * y[2], z.shear);
    add(xy, -x[1] * y[1], z.shear);
    add(xz, x[1] * y[0], z.from_vertical);
    add(yz, x[0] * y[1], z.from_vertical);
    add(zz, x[0] * y[0], z.vertical);
  }
}

}  // namespace

Spectrum::Spectrum(const MeshPlan& plan, Index first, Index count)
    : size_(plan.size()),
      channels_(plan.channels()),
      nodes_(plan.axes[1].nodes),
      count_(count),
      tables_(plan.tolerance < 1e-6 ? 2 : 1),
      vectors_(8 * channels_) {
  double reach = 2 * plan.levels.back();
  for (const MeshPlan::Axis& axis : plan.axes) reach += axis.nodes * axis.spacing * (axis.span ? 0.5 : 2);
  const std::vector<Gaussian> mixture = gaussian_mixture(plan.sharpness, reach, plan.tolerance);
  std::vector<Vertical> verticals;
  verticals.reserve(mixture.size());
  for (const Gaussian& gaussian : mixture) verticals.emplace_back(gaussian, plan.levels);
  std::vector<std::vector<Triple>> along_y;
  for (int mode = 0; 2 * mode <= nodes_; ++mode)
    along_y.push_back(axis_transforms(plan, plan.axes[1], mode, mixture));

  const int levels = size_ / 3;
  for (auto& table : tables_) table.resize(count * along_y.size() * size_ * channels_);
  std::vector<double> blocks(block_count * levels * levels);
  Index matrix = 0;
  for (Index mode = first; mode < first + count; ++mode) {
    const std::vector<Triple> along_x = axis_transforms(plan, plan.axes[0], mode, mixture);
    for (const std::vector<Triple>& y : along_y) {
      sum_blocks(verticals, along_x, y, blocks);
      const double* entry = blocks.data();
      for (const auto [row, column] : {std::array{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}}) {
        for (int source = column * levels; source < (column + 1) * levels; ++source) {
          for (int target = row * levels; target < (row + 1) * levels; ++target) {
            double rest = *entry++;
            for (auto& table : tables_) {
              const auto rounded = static_cast<float>(std::abs(rest) > 1e-30 ? rest : 0);
              table[matrix + source * channels_ + target] = table[matrix + target * channels_ + source] =
                  rounded;
              rest -= rounded;
            }
          }
        }
      }
      matrix += size_ * channels_;
    }
  }
}

/// Opposite wave numbers along y share a matrix, once the y components of one have changed sign.
void Spectrum::apply(std::complex<double>* modes) {
  const int levels = size_ / 3;
  double* forces = vectors_.data();
  double* velocities = forces + 4 * channels_;
  Index matrix = 0;
  for (Index x = 0; x < count_; ++x) {
    for (int y = 0; 2 * y <= nodes_; ++y, matrix += size_ * channels_) {
      const std::array pair{modes + (x * nodes_ + y) * size_,
                            modes + (x * nodes_ + (nodes_ - y) % nodes_) * size_};
      for (int side = 0; side < 2; ++side) {
        double *real = forces + 2 * side * channels_, *imaginary = real + channels_;
        for (int i = 0; i < 2 * levels; ++i) {
          const double sign = side == 1 && i >= levels ? -1 : 1;
          real[i] = sign * pair[side][i].real();
          imaginary[i] = sign * pair[side][i].imag();
        }
        for (int i = 2 * levels; i < size_; ++i) {
          real[i] = pair[side][i].imag();
          imaginary[i] = -pair[side][i].real();
        }
      }
      std::fill_n(velocities, 4 * channels_, 0.0);
      for (const auto& table : tables_)
        stokes_kernels().multiply(size_, channels_, &table[matrix], forces, velocities);
      for (int side = 1; side >= 0; --side) {
        const double *real = velocities + 2 * side * channels_, *imaginary = real + channels_;
        for (int i = 0; i < 2 * levels; ++i) {
          const double sign = side == 1 && i >= levels ? -1 : 1;
          pair[side][i] = {sign * real[i], sign * imaginary[i]};
        }
        for (int i = 2 * levels; i < size_; ++i) pair[side][i] = {-imaginary[i], real[i]};
      }
    }
  }
}

}  // namespace metachron
