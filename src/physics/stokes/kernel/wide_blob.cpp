#include "physics/stokes/kernel/wide_blob.hpp"

#include <algorithm>
#include <cmath>

namespace metachron {
namespace {

/// B − γ B″, with B = Σ weights[j] (z − knot(j))₊ ^ (order − 1) / (order − 1)!
struct ProjectedCloud {
  explicit ProjectedCloud(double width)
      : order(width == WideBlob::of_rod ? 1 : 5), pitch(2 * WideBlob::reach(width) / order) {
    gamma = (order * pitch * pitch / 4 - 1) / 6;
    weights[0] = order == 1 ? 1 / pitch : 1 / (pitch * pitch * pitch * pitch * pitch);
    for (int j = 0; j < order; ++j) weights[j + 1] = -weights[j] * (order - j) / (j + 1);
  }
  double knot(int j) const { return (j - order / 2.0) * pitch; }

  int order;
  double pitch, gamma;
  std::array<double, 6> weights{};
};

/// Rotne and Prager's, continued to all distances.
RoundTensor far_mobility(double r) {
  return {1 / r + 2 / (3 * r * r * r), 1 / r - 2 / (r * r * r)};
}

}  // namespace

RoundTensor WideBlob::mobility(double distance, double width, double other_width) {
  // The mobility is flat at zero, where its terms cancel.
  const double r = std::max(distance, 2e-3 * std::max(width, other_width));
  const RoundTensor far = far_mobility(r);
  if (r >= reach(width) + reach(other_width)) return far;
  const ProjectedCloud a(width), b(other_width);
  const int degree = a.order + b.order + 2;
  constexpr auto over_factorials = [] {
    std::array<double, 13> values{1};
    for (int k = 1; k < 13; ++k) values[k] = values[k - 1] / k;
    return values;
  }();
  // What the knots beyond r add to the smeared r², and to its first two derivatives.
  Triple h{};
  for (int i = a.order; i >= 0; --i) {
    for (int j = b.order; j >= 0 && a.knot(i) + b.knot(j) > r; --j) {
      const double x = r - a.knot(i) - b.knot(j), x2 = x * x, weight = -4 * a.weights[i] * b.weights[j];
      double power = b.order == 1 ? x2 : x2 * x2 * x2;
      for (int d = 2; d >= 0; --d, power *= x) {
        const double* f = &over_factorials[degree - d - 4];
        h[d] += weight * power * ((f[4] * x2 - (a.gamma + b.gamma) * f[2]) * x2 + a.gamma * b.gamma * f[0]);
      }
    }
  }
  return {far.isotropic + (h[2] - (h[1] - h[0] / r) / r) / r,
          far.radial - (h[2] - 3 * (h[1] - h[0] / r) / r) / r};
}

RoundTensor WideBlob::excess(double distance, double width, double other_width) {
  const RoundTensor whole = mobility(distance, width, other_width);
  const RoundTensor of_rods =
      distance < 2 ? RoundTensor{4.0 / 3 - 3 * distance / 8, distance / 8} : far_mobility(distance);
  return {whole.isotropic - of_rods.isotropic, whole.radial - of_rods.radial};
}

/// A plane of forces along it makes a flow with a kink, whose tip the blobs round off. The depth is the
/// difference between a blob's speed and that tip, over the kink.
double WideBlob::depth(double width) {
  // On a hexagonal lattice with unit area for each point: Σ 1/r less its integral, and Σ 1/r³.
  constexpr double sum_of_first = -3.921031, sum_of_third = 8.892745;
  const double pitch = width * std::sqrt(2 / std::numbers::sqrt3);
  double speed = mobility(0, width, width).isotropic + 1.5 * sum_of_first / width -
                 sum_of_third / (3 * width * width * width);
  for (const double ring : {1.0, std::numbers::sqrt3, 2.0, std::sqrt(7.0), std::sqrt(7.0)}) {
    const RoundTensor more = excess(ring * pitch, width, width);
    speed += 6 * (more.isotropic + more.radial / 2);
  }
  return -speed * width * width / (8 * pi);
}

}  // namespace metachron
