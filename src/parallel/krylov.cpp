#include "parallel/krylov.hpp"

namespace metachron {
namespace {

/// The type to which PETSc wants the function cast differs between its releases.
template <class Any, class Function>
PetscErrorCode set_operation(PetscErrorCode (*set)(Mat, MatOperation, Any*), Mat matrix,
                             MatOperation operation, Function* function) {
  return set(matrix, operation, reinterpret_cast<Any*>(reinterpret_cast<void (*)()>(function)));
}

}  // namespace

Krylov::Krylov(const Ranks& ranks, Index local_size, int restart, bool flexible, const char* prefix)
    : size_(local_size) {
  const auto rows = static_cast<PetscInt>(3 * local_size);
  check(MatCreateShell(ranks.comm(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, matrix_.address()));
  const auto multiply = +[](Mat matrix, Vec in, Vec out) -> PetscErrorCode {
    Krylov* self = nullptr;
    PetscCall(MatShellGetContext(matrix, &self));
    return self->call(*self->matrix_action_, in, out);
  };
  check(set_operation(&MatShellSetOperation, matrix_, MATOP_MULT, multiply));
  for (Vector* vector : {&right_side_, &solution_})
    check(VecCreateMPIWithArray(ranks.comm(), 1, rows, PETSC_DETERMINE, nullptr, vector->address()));

  check(KSPCreate(ranks.comm(), solver_.address()));
  check(KSPSetOperators(solver_, matrix_, matrix_));
  check(KSPSetType(solver_, flexible ? KSPFGMRES : KSPGMRES));
  check(KSPGMRESSetRestart(solver_, restart));
  // From the right, so that the residual that is tested is the true one.
  check(KSPSetPCSide(solver_, PC_RIGHT));
  check(KSPSetTolerances(solver_, 1e-14, PETSC_DEFAULT, PETSC_DEFAULT, 500));
  PC preconditioner = nullptr;
  check(KSPGetPC(solver_, &preconditioner));
  check(PCSetType(preconditioner, PCSHELL));
  check(PCShellSetContext(preconditioner, this));
  check(PCShellSetApply(preconditioner, [](PC shell, Vec in, Vec out) -> PetscErrorCode {
    Krylov* self = nullptr;
    PetscCall(PCShellGetContext(shell, &self));
    return self->call(*self->preconditioner_action_, in, out);
  }));
  check(KSPSetOptionsPrefix(solver_, prefix));
  check(KSPSetFromOptions(solver_));
}

bool Krylov::is_flexible() const {
  PetscBool found = PETSC_FALSE;
  check(PetscObjectTypeCompareAny(reinterpret_cast<PetscObject>(static_cast<KSP>(solver_)), &found, KSPFGMRES,
                                  KSPGCR, ""));
  return found == PETSC_TRUE;
}

/// No exception may pass through PETSc's C frames.
PetscErrorCode Krylov::call(const Map& map, Vec in, Vec out) noexcept {
  try {
    const LocalArray<const double> input(in);
    const LocalArray<double> output(out);
    map({reinterpret_cast<const Triple*>(input.data()), static_cast<std::size_t>(size_)},
        {reinterpret_cast<Triple*>(output.data()), static_cast<std::size_t>(size_)});
    return petsc_success;
  } catch (...) {
    failure_ = std::current_exception();
    return PETSC_ERR_LIB;
  }
}

Krylov::Result Krylov::solve(const Map& matrix, const Map& preconditioner, double tolerance,
                             std::span<const Triple> right_side, std::span<Triple> solution) {
  matrix_action_ = &matrix;
  preconditioner_action_ = &preconditioner;
  check(VecPlaceArray(right_side_, flattened(right_side).data()));
  check(VecPlaceArray(solution_, flattened(solution).data()));
  check(KSPSetTolerances(solver_, PETSC_DEFAULT, tolerance, PETSC_DEFAULT, PETSC_DEFAULT));
  const PetscErrorCode code = KSPSolve(solver_, right_side_, solution_);
  for (const Vector* vector : {&right_side_, &solution_}) static_cast<void>(VecResetArray(*vector));
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  check(code);

  KSPConvergedReason reason{};
  PetscInt iterations = 0;
  check(KSPGetConvergedReason(solver_, &reason));
  check(KSPGetIterationNumber(solver_, &iterations));
  // A method that merely ran its course, such as preonly, has not shown that it converged.
  return {reason > 0 && reason != KSP_CONVERGED_ITS, static_cast<int>(iterations)};
}

}  // namespace metachron
