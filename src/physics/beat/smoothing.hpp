#pragma once

#include <Eigen/Core>
#include <vector>

namespace metachron {

/// The normal equations of min |B c − y|² + cᵀ P c, for several columns y that share the basis B.
class LeastSquares {
 public:
  using Values = Eigen::Ref<const Eigen::VectorXd>;

  struct Solution {
    Eigen::MatrixXd coefficients;
    double minimum;          ///< summed over the columns
    double log_determinant;  ///< of BᵀB + P
  };

  LeastSquares(int unknowns, int columns);

  /// One observation. `basis` is the stretch of its row of B that is not zero, from entry `first` on.
  void add(int first, const Values& basis, const Values& observed);
  int observations() const { return observations_; }
  Solution solve(const Eigen::MatrixXd& penalty) const;

 private:
  Eigen::MatrixXd gram_, moments_;
  double squares_ = 0;
  int observations_ = 0;
};

/// The penalty λ cᵀ P c on a fit's roughness.
struct Roughness {
  Eigen::MatrixXd matrix;
  int nullity;  ///< of P
};

/// A fit, and the range of λ that makes sense for it.
struct SmoothingProblem {
  LeastSquares fit;
  double least_weight, most_weight;
};

/// Solves problems that have the same noise and roughness, with as little smoothing as that noise calls
/// for: λ is the least that is about as likely as any, by restricted maximum likelihood.
/// The data must be of order 1. Returns each problem's coefficients.
std::vector<Eigen::MatrixXd> smooth(const std::vector<SmoothingProblem>& problems,
                                    const Roughness& roughness);

}  // namespace metachron
