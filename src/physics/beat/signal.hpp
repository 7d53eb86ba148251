// A film as a few angles in time, from which its period is found.
#pragma once

#include "physics/beat/folding.hpp"

namespace metachron {

/// The tangent's angles at a few places that nearly all shapes reach, less their means. Its times count from
/// the first shape's.
class Signal {
 public:
  Signal(const std::vector<double>& times, const std::vector<Turns>& shapes);

  /// The mean square change over a lag, over that between unrelated shapes. Infinite if no shapes are so far
  /// apart.
  double change_over(double lag) const;

  /// The share of the variance that a short Fourier series with this period leaves, up to the time `end`.
  double unexplained(double period, double end = HUGE_VAL) const;

  /// The first harmonic's complex amplitudes, over two cycles about a time.
  Eigen::VectorXcd amplitudes(double period, double time) const;

  /// For each step between two shapes: its middle, and by how much the shape's change differs from that which
  /// the steps on either side suggest.
  std::vector<Pair> jolts() const;

  /// The shapes between two times, of which those after `cut` come later by `delay`.
  Signal part(double from, double to, double cut = HUGE_VAL, double delay = 0) const;

  Index size() const { return angles_.cols(); }

  double step = 0, span = 0, variance = 0;

 private:
  Signal() = default;
  void centre();

  std::vector<double> times_;
  Eigen::MatrixXd angles_;
};

}  // namespace metachron
