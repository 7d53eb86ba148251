#pragma once

#include <petscksp.h>

#include <exception>
#include <functional>

#include "parallel/petsc.hpp"
#include "parallel/ranks.hpp"

namespace metachron {

/// PETSc's KSP, by default GMRES, for a system of vectors that is given by its action. All members
/// are collective.
class Krylov {
 public:
  using Map = std::function<void(std::span<const Triple> in, std::span<Triple> out)>;
  struct Result {
    bool converged;
    int iterations;
  };

  /// PETSc's options for this solver begin with `prefix`. Flexible GMRES takes twice the memory.
  Krylov(const Ranks& ranks, Index local_size, int restart, bool flexible, const char* prefix);
  Krylov(const Krylov&) = delete;
  Krylov& operator=(const Krylov&) = delete;

  /// Solves to a residual whose norm is at most `tolerance`. One pass
  /// of Gram and Schmidt serves for a few digits; for more, solve again with the true residual.
  Result solve(const Map& matrix, const Map& preconditioner, double tolerance,
               std::span<const Triple> right_side, std::span<Triple> solution);

  /// Whether its method allows a preconditioner that is not quite linear.
  bool is_flexible() const;

 private:
  PetscErrorCode call(const Map& map, Vec in, Vec out) noexcept;

  Index size_;
  const Map* matrix_action_ = nullptr;
  const Map* preconditioner_action_ = nullptr;
  std::exception_ptr failure_;
  PetscHandle<Mat, MatDestroy> matrix_;
  PetscHandle<KSP, KSPDestroy> solver_;
  Vector right_side_, solution_;  ///< around the caller's arrays
};

}  // namespace metachron
