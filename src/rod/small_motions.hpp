#pragma once

#include "rod/linearised.hpp"

namespace metachron {

/// A linearised rod's matrices, projected on a few smooth shapes.
struct SmallMotions {
  Eigen::MatrixXd mass, damping, springs, loads;
  Eigen::MatrixXd sliding;  ///< with motors: the sum over the segments of γ γᵀ
};

SmallMotions project_on_shapes(const Chain& chain, const LinearRod& rod);

}  // namespace metachron
