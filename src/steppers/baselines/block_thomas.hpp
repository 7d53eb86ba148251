// The direct solve of a block-tridiagonal BAIJ matrix, as a PETSc preconditioner:
//
//   S_j = D_j − L_j X_{j−1},  X_j = S_j⁻¹ U_j;   y_j = S_j⁻¹ (b_j − L_j y_{j−1}),  x_j = y_j − X_j x_{j+1}.
//
// It does what block Jacobi with ILU(0) does. But for blocks larger than 7 PETSc calls BLAS on each, which at
// this size costs several times the arithmetic, and passes over none of the many zeros.
#pragma once

#include <petscpc.h>

#include "steppers/baselines/dae.hpp"

namespace metachron::baseline {

/// Makes `pc` this solver if it serves that shape, and returns whether it does. A singular block gives NaN.
bool use_block_thomas(PC pc, const Dae::Shape& shape);

}  // namespace metachron::baseline
