#include "physics/beat/smoothing.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace metachron {
namespace {

/// Scatter below this counts as none, so that round-off, and with it the unit of length, never chooses λ.
constexpr double least_noise = 1e-5;
/// This many problems pin λ down; more would only take time.
constexpr size_t most_pooled = 64;

double weight_for(const SmoothingProblem& problem, double weight) {
  return std::clamp(weight, problem.least_weight, problem.most_weight);
}

/// −2 log of the restricted likelihood, up to a constant and with the noise's variance eliminated:
///   Σ (n − nullity) · log Σ minimum + Σ (log det(BᵀB + λP) − rank P · log λ).
double deviance(const std::vector<SmoothingProblem>& problems, const Roughness& roughness, double weight) {
  double freedom = 0, minimum = 0, complexity = 0;
  for (size_t i = 0; i < problems.size(); i += 1 + problems.size() / most_pooled) {
    const LeastSquares& fit = problems[i].fit;
    const double lambda = weight_for(problems[i], weight);
    const LeastSquares::Solution solution = fit.solve(lambda * roughness.matrix);
    freedom += fit.observations() - roughness.nullity;
    minimum += std::max(solution.minimum, 0.0) + fit.observations() * least_noise * least_noise;
    complexity += solution.log_determinant - (roughness.matrix.rows() - roughness.nullity) * std::log(lambda);
  }
  return freedom * std::log(minimum) + complexity;
}

double choose_weight(const std::vector<SmoothingProblem>& problems, const Roughness& roughness) {
  const double least = std::ranges::min_element(problems, {}, &SmoothingProblem::least_weight)->least_weight;
  const double most = std::ranges::max_element(problems, {}, &SmoothingProblem::most_weight)->most_weight;
  // A fixed ladder, unlike a search, gives the very same λ for data that differ by round-off.
  std::vector<double> deviances;
  for (int rung = 0; std::ldexp(least, rung - 1) < most; ++rung) {
    deviances.push_back(deviance(problems, roughness, std::ldexp(least, rung)));
  }
  // A difference of 1 in deviance is one standard error.
  const double acceptable = std::ranges::min(deviances) + 1;
  const auto chosen = std::ranges::find_if(deviances, [&](double value) { return value <= acceptable; });
  return std::ldexp(least, static_cast<int>(chosen - deviances.begin()));
}

}  // namespace

LeastSquares::LeastSquares(int unknowns, int columns)
    : gram_(Eigen::MatrixXd::Zero(unknowns, unknowns)), moments_(Eigen::MatrixXd::Zero(unknowns, columns)) {}

void LeastSquares::add(int first, const Values& basis, const Values& observed) {
  gram_.block(first, first, basis.size(), basis.size()).noalias() += basis * basis.transpose();
  moments_.middleRows(first, basis.size()).noalias() += basis * observed.transpose();
  squares_ += observed.squaredNorm();
  ++observations_;
}

LeastSquares::Solution LeastSquares::solve(const Eigen::MatrixXd& penalty) const {
  const Eigen::LLT<Eigen::MatrixXd> factors(gram_ + penalty);
  Solution solution{factors.solve(moments_), squares_,
                    2 * factors.matrixLLT().diagonal().array().log().sum()};
  solution.minimum -= solution.coefficients.cwiseProduct(moments_).sum();
  return solution;
}

std::vector<Eigen::MatrixXd> smooth(const std::vector<SmoothingProblem>& problems,
                                    const Roughness& roughness) {
  const double weight = choose_weight(problems, roughness);
  std::vector<Eigen::MatrixXd> coefficients;
  coefficients.reserve(problems.size());
  for (const SmoothingProblem& problem : problems) {
    coefficients.push_back(problem.fit.solve(weight_for(problem, weight) * roughness.matrix).coefficients);
  }
  return coefficients;
}

}  // namespace metachron
