#include "rod/curvature_series.hpp"

#include <cmath>
#include <stdexcept>

#include "support/triples.hpp"

namespace metachron {

CurvatureSeries::CurvatureSeries(int joints, int harmonics)
    : joints_(joints), harmonics_(harmonics), coefficients_(joints * terms()) {
  if (harmonics > most_harmonics) throw std::length_error("a beat has more harmonics than the kernels take");
}

void CurvatureSeries::evaluate(double phase, std::vector<Triple>& curvature) const {
  std::array<double, 2 * most_harmonics + 1> weights;
  weights[0] = 1;
  const double cosine = std::cos(phase), sine = std::sin(phase);
  double c = 1, s = 0;
  for (int n = 1; n <= harmonics_; ++n) {
    weights[2 * n - 1] = c * cosine - s * sine;
    s = weights[2 * n] = s * cosine + c * sine;
    c = weights[2 * n - 1];
  }
  curvature.resize(joints_);
  for (int joint = 0; joint < joints_; ++joint) {
    using namespace triples;
    const Triple* terms = &coefficient(joint, 0);
    // Two sums, so that neither addition waits for the other.
    Triple even = terms[0], odd{};
    for (int n = 1; n <= harmonics_; ++n) {
      even = even + weights[2 * n - 1] * terms[2 * n - 1];
      odd = odd + weights[2 * n] * terms[2 * n];
    }
    curvature[joint] = even + odd;
  }
}

}  // namespace metachron
