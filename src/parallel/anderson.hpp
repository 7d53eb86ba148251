#pragma once

#include <Eigen/Core>
#include <deque>

#include "parallel/ranks.hpp"

namespace metachron {

/// Anderson's acceleration of the iteration x ← x + r(x), for vectors that are spread over the ranks. For a
/// linear r it is GMRES, and unlike Newton's method it needs no derivative of r, nor an exact one.
class Anderson {
 public:
  Anderson(const Ranks& ranks, int depth) : ranks_(ranks), depth_(depth) {}

  /// Collective. Replaces x by the next iterate.
  void improve(std::span<double> x, std::span<const double> residual);

  void restart();

 private:
  /// Of r and of x + r, between two iterates.
  struct Change {
    Eigen::VectorXd residual, image;
  };

  Ranks ranks_;
  int depth_;
  bool has_last_ = false;
  Eigen::VectorXd last_residual_, last_image_;
  std::deque<Change> changes_;
};

}  // namespace metachron
