// Along the wall, the Gaussian exp(−t² ρ²) has the transform 4π s exp(−k² s), with s = 1 / 4t². So the
// weights of a mixture are an inverse Laplace transform in p = k². That of TopModes is taken by the
// trapezoidal rule on a hyperbola (Weideman and Trefethen 2007), which stays clear of a channel's poles at
// |arg p| ≥ 124°.
#include "physics/stokes/kernel/top_mixture.hpp"

#include <algorithm>
#include <numeric>

#include "physics/stokes/kernel/top_modes.hpp"

namespace metachron {
namespace {

struct ContourNode {
  TopModes::Complex p, weight;  ///< f(s) = Σ Im(weight · exp(p s) · F(p))
};

/// For s from `largest` / 4 to `largest`.
std::vector<ContourNode> hyperbola(double largest, double tolerance) {
  constexpr double opening = 0.29, crossing = 3;
  const double depth = -std::log(std::max(1e-3 * tolerance, 1e-15)), size = crossing / largest;
  const double step = two_pi * opening / (depth + crossing);
  const double end = std::acosh((4 * depth / crossing + 1) / std::sin(opening));
  std::vector<ContourNode> nodes;
  for (int i = 0; i * step < end; ++i) {
    const TopModes::Complex angle(-opening, i * step);
    nodes.push_back({size * (1.0 + std::sin(angle)),
                     TopModes::Complex(0, size * step / (i == 0 ? two_pi : pi)) * std::cos(angle)});
  }
  return nodes;
}

/// The transforms at one node, by (target, source), as their real and imaginary parts.
struct Transforms {
  enum Part { across, excess, mixed, upward, part_count };

  Transforms(const Layers& layers, TopModes::Complex p, const std::vector<double>& heights,
             const Eigen::MatrixXd& fit) {
    const TopModes modes(layers, std::sqrt(p), 1);
    // Five columns each: the sources' factors, the targets', and those of the targets in the mucus alone.
    Eigen::MatrixXcd values = Eigen::MatrixXcd::Zero(std::ssize(heights), 15);
    for (Index i = 0; i < values.rows(); ++i) {
      const auto put = [&](int first, const TopModes::Factor& f) {
        values.block<1, 5>(i, first) << f.across, f.stream[0], f.stream[1], f.slope[0], f.slope[1];
      };
      const TopModes::Factor target = modes.target(heights[i]);
      put(5, target);
      if (heights[i] > layers.ceiling) {
        put(10, target);
      } else {
        put(0, modes.source(heights[i]));
      }
    }
    Eigen::MatrixXcd weights(fit.rows(), values.cols());
    weights.real() = fit * Eigen::MatrixXd(values.real());
    weights.imag() = fit * Eigen::MatrixXd(values.imag());

    const auto product = [&](int of_target, int of_source, int count) {
      Eigen::MatrixXcd sum = weights.middleCols(5 + of_target, count)
                                 .lazyProduct(weights.middleCols(of_source, count).transpose());
      if (heights.back() > layers.ceiling) {
        sum += weights.middleCols(of_target, count)
                   .lazyProduct(weights.middleCols(10 + of_source, count).transpose());
      }
      return sum;
    };
    const auto keep = [&](Part part, const Eigen::MatrixXcd& matrix) {
      real[part] = matrix.real();
      imaginary[part] = matrix.imag();
    };
    constexpr int stream = 1, slope = 3;
    const Eigen::MatrixXcd sideways = product(0, 0, 1);
    keep(across, sideways);
    keep(excess, (product(slope, slope, 2) - sideways) * (1.0 / p));
    keep(mixed, product(slope, stream, 2));
    keep(upward, product(stream, stream, 2) * p);
  }

  std::array<Eigen::MatrixXd, part_count> real, imaginary;
};

double spread_of(const Gaussian& gaussian) {
  return 0.25 / (gaussian.t * gaussian.t);
}

/// The dyad dx dy of a Gaussian has the transform −4 s² kx ky times its own, and dx dx has 2 s more.
void add_node(const Transforms& transforms, const ContourNode& node, const Gaussian& gaussian,
              HeightFactor& factor) {
  const double s = spread_of(gaussian), width = gaussian.weights[0] * std::sqrt(pi) / 2;
  // The mobility's unit is 1/8π, and ds = 4 s^(3/2) dt.
  const TopModes::Complex weight = node.weight * std::exp(node.p * s) * (8 * std::sqrt(s) * width);
  const auto add = [&](HeightFactor::Entry entry, Transforms::Part part, double share) {
    factor.entries[entry] +=
        share * weight.real() * transforms.imaginary[part] + share * weight.imag() * transforms.real[part];
  };
  add(HeightFactor::along, Transforms::across, 1);
  add(HeightFactor::along, Transforms::excess, 0.5 / s);
  add(HeightFactor::shear, Transforms::excess, -0.25 / (s * s));
  add(HeightFactor::from_vertical, Transforms::mixed, -0.5 / s);
  add(HeightFactor::vertical, Transforms::upward, 1);
}

}  // namespace

/// A channel's modes oscillate as they die out, so they need more nodes than the powers of a distance.
std::vector<Gaussian> mixture_under(const Layers& layers, double sharpness, double reach, double tolerance) {
  if (!layers.has_top()) return gaussian_mixture(sharpness, reach, tolerance);
  return gaussian_mixture(sharpness, std::max(reach, 10 * layers.screening_length()),
                          std::pow(tolerance, 1.6));
}

std::vector<HeightFactor> top_factors(const Layers& layers, const std::vector<Gaussian>& mixture,
                                      const std::vector<double>& heights, const Eigen::MatrixXd& fit,
                                      double tolerance) {
  HeightFactor zero;
  zero.entries.fill(Eigen::MatrixXd::Zero(fit.rows(), fit.rows()));
  std::vector<HeightFactor> factors(mixture.size(), zero);
  std::vector<std::size_t> order(mixture.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t g) { return mixture[g].t; });

  // Gaussians that are far narrower than the way to the ceiling and back do not feel it.
  constexpr double narrowest = 7;
  const double highest = *std::prev(std::ranges::upper_bound(heights, layers.ceiling));
  const double way = (heights.back() > layers.ceiling ? 1 : 2) * (layers.ceiling - highest);
  for (auto first = order.begin(); first != order.end() && mixture[*first].t * way < narrowest;) {
    const auto last =
        std::find_if(first, order.end(), [&](std::size_t g) { return mixture[g].t > 2 * mixture[*first].t; });
    for (const ContourNode& node : hyperbola(spread_of(mixture[*first]), tolerance)) {
      const Transforms transforms(layers, node.p, heights, fit);
      for (const std::size_t g : std::span(first, last)) add_node(transforms, node, mixture[g], factors[g]);
    }
    first = last;
  }
  return factors;
}

}  // namespace metachron
