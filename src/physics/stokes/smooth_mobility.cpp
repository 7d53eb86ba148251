#include "physics/stokes/smooth_mobility.hpp"

#include <Eigen/Cholesky>
#include <cmath>

#include "physics/stokes/kernels.hpp"
#include "physics/stokes/top_mixture.hpp"
#include "support/quadrature.hpp"

namespace metachron {
namespace {

/// What undoes the smoothing of both B-splines at this angle per node, as far as aliasing allows
/// (Hockney and Eastwood's optimal influence function).
double sharpening(double angle, int order) {
  if (angle == 0) return 1;
  double aliases = 0;
  for (int image = -3; image <= 3; ++image) aliases += std::pow(angle / (angle + two_pi * image), 2 * order);
  return std::pow(angle / 2 / std::sin(angle / 2), 2 * order) / (aliases * aliases);
}

/// The transforms of exp(−t² x²), i x exp(−t² x²) and x² exp(−t² x²), which are real: [mode][Gaussian].
std::vector<std::vector<Triple>> axis_transforms(const MeshPlan& plan, double spacing, int nodes,
                                                 const std::vector<Gaussian>& mixture) {
  // A finite carpet's kernel fades out in the margin, halfway to the nearest image.
  const bool finite = !plan.mesh.nodes;
  const double fade = nodes * spacing / 2 - plan.mesh.margin / 4;
  std::vector<std::vector<double>> samples(finite ? nodes / 2 : 0);
  for (int node = 0; node < std::ssize(samples); ++node) {
    const double x = node * spacing, window = (node == 0 ? 0.5 : 1) * std::erfc(plan.sharpness * (x - fade));
    for (const Gaussian& gaussian : mixture)
      samples[node].push_back(window * std::exp(-std::pow(gaussian.t * x, 2)));
  }

  std::vector<std::vector<Triple>> all;
  for (int mode = 0; 2 * mode <= nodes; ++mode) {
    const double angle = two_pi * mode / nodes, k = angle / spacing;
    std::vector<Triple>& transforms = all.emplace_back(mixture.size());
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
    const double scale = sharpening(angle, plan.mesh.order());
    // The highest mode has no sign, and so no odd part.
    for (auto& [even, odd, squared] : transforms) {
      even *= scale;
      odd *= 2 * mode == nodes ? 0 : scale;
      squared *= scale;
    }
  }
  return all;
}

/// Heights, and the matrix that turns a function's values there into the weights of its nearest spline.
struct SplineFit {
  explicit SplineFit(const Levels& levels) {
    const std::vector<Pair> rule = gauss_legendre(levels.intervals < levels.order ? levels.order + 1 : 4);
    Eigen::MatrixXd splines =
        Eigen::MatrixXd::Zero(levels.lower_count(), levels.intervals * (levels.order + 4));
    std::vector<double> weights;
    for (int interval = 0; interval < levels.intervals; ++interval) {
      const SplinePiece piece = levels.piece(interval);
      // The splines crowd at the ends.
      const bool at_end = interval == 0 || interval + 1 == levels.intervals;
      for (const auto& [node, weight] : at_end ? gauss_legendre(levels.order + 1) : rule) {
        for (int spline = 0; spline < levels.order; ++spline) {
          double& value = splines(interval + spline, std::ssize(heights));
          for (int power = levels.order - 1; power >= 0; --power)
            value = value * node / 2 + piece[power][spline];
        }
        heights.push_back(levels.bottom + (interval + 0.5 + node / 2) * levels.spacing());
        weights.push_back(weight);
      }
    }
    splines.conservativeResize(Eigen::NoChange, std::ssize(heights));
    const Eigen::MatrixXd weighted =
        splines * Eigen::Map<Eigen::VectorXd>(weights.data(), std::ssize(weights)).asDiagonal();
    matrix = Eigen::MatrixXd(weighted * splines.transpose()).llt().solve(weighted);
  }

  /// Appends the splines in the mucus.
  void add(const StretchedKnots& knots, int order) {
    const SplineFit upper(Levels{order, knots.intervals, 0, 1.0 * knots.intervals});
    for (const double place : upper.heights) heights.push_back(knots.height(place));
    matrix.conservativeResizeLike(
        Eigen::MatrixXd::Zero(matrix.rows() + upper.matrix.rows(), std::ssize(heights)));
    matrix.bottomRightCorner(upper.matrix.rows(), upper.matrix.cols()) = upper.matrix;
  }

  std::vector<double> heights;
  Eigen::MatrixXd matrix;
};

}  // namespace

/// For the splines.
struct SmoothMobility::Vertical : HeightFactor {
  /// That of the half-space.
  Vertical(const Gaussian& gaussian, const SplineFit& fit) {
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
        const PairTensor<double> m = pair_tensor(powers(z - zs), powers(z + zs), z, zs);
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

struct SmoothMobility::Factors {
  MeshPlan plan;
  std::vector<Gaussian> mixture;
  std::vector<Vertical> verticals;
};

SmoothMobility::SmoothMobility(const MeshPlan& plan, const Domain& domain) {
  const std::array<int, 2> nodes = plan.mesh.nodes_for({domain.extent.side(0), domain.extent.side(1)});
  double reach = 2 * plan.mesh.levels.top;
  for (int c = 0; c < 2; ++c) reach += nodes[c] * plan.mesh.spacing[c] * (plan.mesh.nodes ? 2 : 0.5);
  Factors factors{plan, mixture_under(domain.layers, plan.sharpness, reach, plan.tolerance), {}};
  SplineFit fit(plan.mesh.levels);
  for (const Gaussian& gaussian : factors.mixture) factors.verticals.emplace_back(gaussian, fit);
  if (domain.layers.has_top()) {
    if (domain.reaches_mucus()) fit.add(plan.mesh.levels.mucus, plan.mesh.order());
    std::vector<HeightFactor> top =
        top_factors(domain.layers, factors.mixture, fit.heights, fit.matrix, plan.tolerance);
    for (std::size_t g = 0; g < top.size(); ++g) factors.verticals[g].add(std::move(top[g]));
  }
  factors_ = std::make_shared<Factors>(std::move(factors));
}

ModeMatrices SmoothMobility::operator()(const std::array<int, 2>& nodes) const {
  const MeshPlan& plan = factors_->plan;
  const double negligible = 0.2 * plan.tolerance * plan.sharpness;
  const auto along = [&](int c) {
    return axis_transforms(plan, plan.mesh.spacing[c], nodes[c], factors_->mixture);
  };
  return {[factors = factors_, along_x = along(0), along_y = along(1), negligible](int mode_x, int mode_y,
                                                                                   std::span<double> blocks) {
            const Index area = std::ssize(blocks) / ModeMatrices::block_count;
            const auto add_scaled = stokes_kernels().add_scaled;
            for (std::size_t g = 0; g < factors->verticals.size(); ++g) {
              const Triple &x = along_x[mode_x][g], &y = along_y[mode_y][g];
              const Vertical& z = factors->verticals[g];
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
