// With n₋ − n₊ = 2 n₀ (1 − n₀) f ζ b y, small motions x of the rod obey
//
//   M ẍ + (C + (β + c) W) ẋ + (K + μ W) x = c (1 − n₀) f b W y,   ẏ = ẋ − b y,
//
// where c is the motors' resting friction, and xᵀ W x = ∫ γ² ds.
#include "rod/motor_onset.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <utility>

namespace metachron {

MotorOnset::MotorOnset(const Chain& chain) : motors_(chain.motors.value()) {
  std::vector<Triple> rotations(chain.segments());
  const std::vector<Triple> moments(chain.segments());
  for (int j = 0; j < chain.segments(); ++j) rotations[j][1] = chain.beat.row(1, 0)[j];
  LinearRod rod;
  rod.linearise(chain, {{{1, 0}}, rotations, moments});
  rod_ = project_on_shapes(chain, rod);
  rod_.mass /= motors_.motor_time * motors_.motor_time;
  rod_.damping /= motors_.motor_time;
  rod_.sliding /= chain.segments() * chain.segments();
}

/// It solves for 1/λ, so that what has no mass or no damping gives zero.
std::complex<double> MotorOnset::leading_rate(double activity) const {
  using Eigen::MatrixXd;
  Motors motors = motors_;
  motors.activity = activity;
  const Index n = rod_.springs.rows(), parts = rod_.mass.isZero(0) ? 2 : 3;
  const double friction = motors.resting_friction(), turnover = motors.turnover();
  const MatrixXd one = MatrixXd::Identity(n, n);
  MatrixXd of_rates = MatrixXd::Zero(parts * n, parts * n), of_values = of_rates;
  of_rates.block(0, 0, n, n) = rod_.damping + (motors.sliding_friction + friction) * rod_.sliding;
  of_values.block(0, 0, n, n) = -(rod_.springs + motors.sliding_stiffness * rod_.sliding);
  of_values.block(0, n, n, n) = friction * (motors.gain() + 1) * turnover * rod_.sliding;
  of_rates.block(n, 0, n, n) = -one;
  of_rates.block(n, n, n, n) = one;
  of_values.block(n, n, n, n) = -turnover * one;
  if (parts == 3) {
    of_rates.block(0, 2 * n, n, n) = rod_.mass;
    of_rates.block(2 * n, 0, n, n) = of_values.block(2 * n, 2 * n, n, n) = one;
  }
  const Eigen::EigenSolver<MatrixXd> solver(of_values.partialPivLu().solve(of_rates), false);

  // Motions far quicker than the motors cannot be driven, nor told from rounding.
  const double least_time = 1e-3 / (turnover * std::max(motors.gain(), 1.0));
  std::complex<double> leading = -HUGE_VAL;
  for (const std::complex<double>& time : solver.eigenvalues()) {
    if (std::abs(time) > least_time && (1.0 / time).real() > leading.real()) leading = 1.0 / time;
  }
  return {leading.real(), std::abs(leading.imag())};
}

std::optional<double> MotorOnset::activity() const {
  constexpr double beyond_reach = 1e12, precision = 1e-6;
  double low = motors_.least_onset(), high = 2 * low + 1;
  while (high < beyond_reach && leading_rate(high).real() <= 0) low = std::exchange(high, 4 * high);
  if (high >= beyond_reach) return std::nullopt;
  while (high - low > precision * high) {
    const double middle = (low + high) / 2;
    (leading_rate(middle).real() > 0 ? high : low) = middle;
  }
  return high;
}

}  // namespace metachron
