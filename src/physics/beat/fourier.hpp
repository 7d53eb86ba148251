#pragma once

#include <Eigen/Core>
#include <cmath>

namespace metachron {

/// 1, cos φ, sin φ, cos 2φ, …: the terms of a CurvatureSeries, in its order.
inline Eigen::VectorXd fourier_terms(int harmonics, double phase) {
  Eigen::VectorXd terms = Eigen::VectorXd::Ones(2 * harmonics + 1);
  for (int n = 1; n <= harmonics; ++n) {
    terms[2 * n - 1] = std::cos(n * phase);
    terms[2 * n] = std::sin(n * phase);
  }
  return terms;
}

}  // namespace metachron
