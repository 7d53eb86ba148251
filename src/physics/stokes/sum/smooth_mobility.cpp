#include "physics/stokes/sum/smooth_mobility.hpp"

#include <cmath>

#include "physics/stokes/kernel/kernels.hpp"
#include "physics/stokes/kernel/top_mixture.hpp"
#include "physics/stokes/mesh/spline_fit.hpp"

namespace metachron {
namespace {

using AxisTransforms = std::array<Eigen::MatrixXd, 3>;

/// The transforms of exp(−t² x²), i x exp(−t² x²) and x² exp(−t² x²), which are real. Each has a row for each
/// Gaussian, and a column for each mode.
AxisTransforms axis_transforms(const SumPlan& plan, int number, int axis, const Node& size,
                               const std::vector<Gaussian>& mixture) {
  const GridShape &grid = plan.mesh.grids[number], &finest = plan.mesh.grids.front();
  const auto nodes = static_cast<int>(size[axis]);
  const double spacing = grid.spacing[axis], sharpness = plan.sharpness / grid.scale;
  // A finite carpet's kernel fades out in the margin, halfway to the nearest image.
  const bool finite = !grid.period && &grid == &plan.mesh.grids.back();
  const double fade = nodes * spacing / 2 - grid.scale * plan.mesh.margin / 4;
  std::vector<std::vector<double>> samples(finite ? nodes / 2 : 0);
  for (int node = 0; node < std::ssize(samples); ++node) {
    const double x = node * spacing, window = (node == 0 ? 0.5 : 1) * std::erfc(sharpness * (x - fade));
    for (const Gaussian& gaussian : mixture)
      samples[node].push_back(window * std::exp(-std::pow(gaussian.t * x, 2)));
  }

  AxisTransforms all;
  all.fill(Eigen::MatrixXd(mixture.size(), nodes / 2 + 1));
  for (int mode = 0; 2 * mode <= nodes; ++mode) {
    const double angle = two_pi * mode / nodes, k = angle / spacing;
    std::vector<Triple> transforms(mixture.size());
    for (int node = 0; node < std::ssize(samples); ++node) {
      const double x = node * spacing, cosine = std::cos(k * x);
      const Triple wave{cosine, x * std::sin(k * x), x * x * cosine};
      for (std::size_t g = 0; g < mixture.size(); ++g) {
        for (int c = 0; c < 3; ++c) transforms[g][c] += samples[node][g] * wave[c];
      }
    }
    for (std::size_t g = 0; g < mixture.size() && !finite; ++g) {
      const double variance = 0.5 / (mixture[g].t * mixture[g].t);
      const double plain = std::sqrt(two_pi * variance) * std::exp(-k * k * variance / 2) / spacing;
      transforms[g] = {plain, k * variance * plain, variance * (1 - k * k * variance) * plain};
    }
    // The points reach this grid through the finest, whose splines may be of a lower order.
    const double half = k * finest.spacing[axis] / 2, smoothing = mode > 0 ? std::sin(half) / half : 1;
    const int order = spacing == finest.spacing[axis] ? finest.order : grid.order;
    const double scale = sharpening(angle, order) * std::pow(smoothing, 2 * (order - finest.order));
    // The highest mode has no sign, and so no odd part.
    const Triple scales{scale, 2 * mode == nodes ? 0 : scale, scale};
    for (Index g = 0; g < std::ssize(mixture); ++g) {
      for (int power = 0; power < 3; ++power) {
        // Far smaller factors would make products that are subnormal, and slow.
        const double value = scales[power] * transforms[g][power];
        all[power](g, mode) = std::abs(value) > 1e-60 ? value : 0;
      }
    }
  }
  return all;
}

double negligible_entry(const SumPlan& plan, int grid) {
  const double scale = plan.mesh.grids[grid].scale;
  return 0.2 * plan.tolerance * plan.sharpness / (scale * std::pow(std::min(scale, plan.magnified_scale), 2));
}

/// Each Gaussian's tensor is isotropic · I + dyadic · r rᵀ.
ModeMatrices endless_modes(const SumPlan& plan, int grid, const Node& size,
                           const std::vector<Gaussian>& mixture) {
  const auto along = [&](int axis) { return axis_transforms(plan, grid, axis, size, mixture); };
  const auto count = std::ssize(mixture);
  Eigen::ArrayXd isotropic(count), dyadic(count);
  for (Index g = 0; g < count; ++g) {
    const PairTensor<double> tensor = Boundary{.has_wall = false}.pair_tensor(mixture[g].weights, {}, 0, 0);
    isotropic[g] = tensor.along;
    dyadic[g] = tensor.shear;
  }
  const auto add = [isotropic, dyadic, along_x = along(0), along_y = along(1), z = along(2)](
                       int mode_x, int mode_y, std::span<double> blocks) {
    const auto x = [&](int power) { return along_x[power].col(mode_x).array(); };
    const auto y = [&](int power) { return along_y[power].col(mode_y).array(); };
    const auto add_term = [&](ModeMatrices::Block block, const Eigen::ArrayXd& weights, int power) {
      const Index modes = z[power].cols();
      Eigen::VectorXd::Map(&blocks[block * modes], modes).noalias() +=
          z[power].transpose() * weights.matrix();
    };
    add_term(ModeMatrices::xx, (isotropic * x(0) + dyadic * x(2)) * y(0), 0);
    add_term(ModeMatrices::yy, (isotropic * y(0) + dyadic * y(2)) * x(0), 0);
    add_term(ModeMatrices::zz, isotropic * x(0) * y(0), 0);
    add_term(ModeMatrices::zz, dyadic * x(0) * y(0), 2);
    add_term(ModeMatrices::xy, -dyadic * x(1) * y(1), 0);
    add_term(ModeMatrices::xz, -dyadic * x(1) * y(0), 1);
    add_term(ModeMatrices::yz, -dyadic * x(0) * y(1), 1);
  };
  return {add, negligible_entry(plan, grid)};
}

}  // namespace

/// For the splines.
struct SmoothMobility::Vertical : HeightFactor {
  /// That of the half-space.
  Vertical(const Boundary& boundary, const Gaussian& gaussian, const SplineFit& fit) {
    const auto powers = [&](double distance) {
      const double exponent = std::pow(gaussian.t * distance, 2),
                   bell = exponent < 60 ? std::exp(-exponent) : 0;
      Powers<double> w = gaussian.weights;
      for (double& power : w) power *= bell;
      return w;
    };
    const Index count = std::ssize(fit.heights);
    for (Eigen::MatrixXd& entry : entries) entry.resize(count, count);
    for (Index source = 0; source < count; ++source) {
      for (Index target = 0; target <= source; ++target) {
        const double z = fit.heights[target], zs = fit.heights[source];
        const PairTensor<double> m = boundary.pair_tensor(powers(z - zs), powers(z + zs), z, zs);
        entries[along](target, source) = entries[along](source, target) = m.along;
        entries[shear](target, source) = entries[shear](source, target) = m.shear;
        entries[vertical](target, source) = entries[vertical](source, target) = m.vertical;
        entries[from_vertical](source, target) = -m.to_vertical;
        entries[from_vertical](target, source) = m.from_vertical;
      }
    }
    for (int i = 0; i < entry_count; ++i) {
      entries[i] = Eigen::MatrixXd(fit.matrix * entries[i]) * fit.matrix.transpose();
      largest[i] = entries[i].cwiseAbs().maxCoeff();
    }
  }

  /// The top's may have further splines.
  void add(HeightFactor top) {
    for (int i = 0; i < entry_count; ++i) {
      top.entries[i].topLeftCorner(entries[i].rows(), entries[i].cols()) += entries[i];
      entries[i] = std::move(top.entries[i]);
      largest[i] = entries[i].cwiseAbs().maxCoeff();
    }
  }

  std::array<double, entry_count> largest{};
};

struct SmoothMobility::Share {
  std::vector<Gaussian> mixture;
  std::vector<Vertical> verticals;
};

SmoothMobility::SmoothMobility(const SumPlan& plan, const Domain& domain) : plan_(plan) {
  if (!domain.boundary.has_wall) return;
  const Layers& layers = domain.boundary.layers;
  const GridShape& coarsest = plan.mesh.grids.back();
  const Node size = plan.mesh.nodes_for({domain.extent.side(0), domain.extent.side(1), 0});
  double reach = 2 * domain.lower_top();
  for (int c = 0; c < 2; ++c)
    reach += static_cast<double>(size[c]) * coarsest.spacing[c] * (coarsest.period ? 2 : 0.5);
  const std::vector<Gaussian> mixture = mixture_under(layers, plan.sharpness, reach, plan.tolerance);
  for (std::size_t grid = 0; grid < plan.mesh.grids.size(); ++grid) {
    const Levels& levels = plan.mesh.grids[grid].levels.value();
    Share share{share_of(grid, mixture), {}};
    const SplineFit lower(levels, false);
    for (const Gaussian& gaussian : share.mixture)
      share.verticals.emplace_back(domain.boundary, gaussian, lower);
    if (layers.has_top()) {
      const SplineFit whole(levels, true);
      std::vector<HeightFactor> top =
          top_factors(layers, share.mixture, whole.heights, whole.matrix, plan.tolerance);
      for (std::size_t g = 0; g < top.size(); ++g) share.verticals[g].add(std::move(top[g]));
    }
    shares_.push_back(std::make_shared<Share>(std::move(share)));
  }
}

std::vector<Gaussian> SmoothMobility::share_of(std::size_t grid, const std::vector<Gaussian>& mixture) const {
  const std::vector<GridShape>& grids = plan_.mesh.grids;
  std::vector<Gaussian> share;
  std::ranges::copy_if(mixture, std::back_inserter(share), [&](const Gaussian& gaussian) {
    const auto fits = [&](std::size_t number) {
      return number < grids.size() &&
             gaussian.t * grids[number].scale * plan_.widening(grids[number].scale) <= plan_.sharpness;
    };
    return fits(grid) && !fits(grid + 1);
  });
  return share;
}

ModeMatrices SmoothMobility::operator()(int grid, const Node& size) const {
  if (shares_.empty()) {
    // The points may spread without bound, so the widest Gaussians follow the box.
    const GridShape& shape = plan_.mesh.grids[grid];
    double reach = 0;
    for (int c = 0; c < 3; ++c) reach += static_cast<double>(size[c]) * shape.spacing[c];
    return endless_modes(plan_, grid, size,
                         share_of(grid, gaussian_mixture(plan_.sharpness, reach, plan_.tolerance)));
  }
  const double negligible = negligible_entry(plan_, grid);
  const auto along = [&](int axis) {
    return axis_transforms(plan_, grid, axis, size, shares_[grid]->mixture);
  };
  return {[share = shares_[grid], along_x = along(0), along_y = along(1), negligible](
              int mode_x, int mode_y, std::span<double> blocks) {
            const Index area = std::ssize(blocks) / ModeMatrices::block_count;
            const auto add_scaled = stokes_kernels().add_scaled;
            for (Index g = 0; g < std::ssize(share->verticals); ++g) {
              const Triple x{along_x[0](g, mode_x), along_x[1](g, mode_x), along_x[2](g, mode_x)};
              const Triple y{along_y[0](g, mode_y), along_y[1](g, mode_y), along_y[2](g, mode_y)};
              const Vertical& z = share->verticals[g];
              const auto add = [&](ModeMatrices::Block block, double factor, Vertical::Entry entry) {
                if (std::abs(factor) * z.largest[entry] > 0.01 * negligible)
                  add_scaled(area, factor, z.entries[entry].data(), &blocks[block * area]);
              };
              add(ModeMatrices::xx, x[0] * y[0], Vertical::along);
              add(ModeMatrices::xx, x[2] * y[0], Vertical::shear);
              add(ModeMatrices::yy, x[0] * y[0], Vertical::along);
              add(ModeMatrices::yy, x[0] * y[2], Vertical::shear);
              add(ModeMatrices::xy, -x[1] * y[1], Vertical::shear);
              add(ModeMatrices::xz, x[1] * y[0], Vertical::from_vertical);
              add(ModeMatrices::yz, x[0] * y[1], Vertical::from_vertical);
              add(ModeMatrices::zz, x[0] * y[0], Vertical::vertical);
            }
          },
          negligible};
}

}  // namespace metachron
