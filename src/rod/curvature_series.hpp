#pragma once

#include <vector>

#include "support/types.hpp"

namespace metachron {

/// The length of rod that joint j stands for, in segments. Joint j lies at s = j h; the clamp's is half.
inline double joint_span(int joint) {
  return joint == 0 ? 0.5 : 1.0;
}

/// A joint with c² beyond this has turned by 169°, which no resolved rod does.
inline constexpr double folded_square = 13.2;

/// The preferred curvature κ° of every joint as a Fourier series in the beat's phase φ.
/// A joint of length l prefers the rotation c° = l κ°.
class CurvatureSeries {
 public:
  static constexpr int most_harmonics = 64;

  CurvatureSeries(int joints, int harmonics);

  int joints() const { return joints_; }
  int harmonics() const { return harmonics_; }
  int terms() const { return 2 * harmonics_ + 1; }

  /// Term 0 is the mean; terms 2n − 1 and 2n multiply cos nφ and sin nφ.
  Triple& coefficient(int joint, int term) { return coefficients_[joint * terms() + term]; }
  const Triple& coefficient(int joint, int term) const { return coefficients_[joint * terms() + term]; }

  /// κ° of all joints at a phase in radians.
  void evaluate(double phase, std::vector<Triple>& curvature) const;

 private:
  int joints_;
  int harmonics_;
  std::vector<Triple> coefficients_;
};

}  // namespace metachron
