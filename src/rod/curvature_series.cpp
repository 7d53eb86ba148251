#include "rod/curvature_series.hpp"

#include <cmath>
#include <stdexcept>

namespace metachron {

CurvatureSeries::CurvatureSeries(int joints, int harmonics)
    : joints_(joints), harmonics_(harmonics), coefficients_(joints * terms()) {
  if (harmonics > most_harmonics) throw std::length_error("a beat has more harmonics than the kernels take");
}

void CurvatureSeries::evaluate(double phase, std::vector<Triple>& curvature) const {
  curvature.assign(joints_, Triple{});
  for (int term = 0; term < terms(); ++term) {
    const int harmonic = (term + 1) / 2;
    const double weight = term > 0 && term % 2 == 0 ? std::sin(harmonic * phase) : std::cos(harmonic * phase);
    for (int joint = 0; joint < joints_; ++joint) {
      for (int c = 0; c < 3; ++c) curvature[joint][c] += weight * coefficient(joint, term)[c];
    }
  }
}

}  // namespace metachron
