// MPI and PETSc for a caller who may have started either, and may end either while simulations still live.
#pragma once

#include <memory>

#include "parallel/petsc.hpp"

namespace metachron {

/// Starts MPI unless it is running, and then ends it when the process exits. Throws Error if it has ended.
void require_mpi();
bool mpi_has_ended();

/// PETSc, for as long as any simulation holds this. If it is not the caller's, each process has its own,
/// since the ranks outside a simulation's communicator cannot be asked to help start it.
class PetscLease {
 public:
  /// MPI must be running.
  static std::shared_ptr<PetscLease> take();

  PetscLease();
  PetscLease(const PetscLease&) = delete;
  PetscLease& operator=(const PetscLease&) = delete;
  ~PetscLease();

  /// False once the caller has ended PETSc or MPI. Then no PETSc object may be touched, even to destroy it.
  bool is_valid() const;
  bool is_callers() const { return session_ == nullptr; }

 private:
  MPI_Comm earlier_world_ = PETSC_COMM_WORLD;
  std::unique_ptr<PetscSession> session_;
  int generation_;
};

/// Marks a stretch in which the ranks work together, and in which PETSc prints no errors.
class LibraryCall {
 public:
  LibraryCall();
  LibraryCall(const LibraryCall&) = delete;
  LibraryCall& operator=(const LibraryCall&) = delete;
  ~LibraryCall();

 private:
  QuietPetsc quiet_;
};

/// While this lives, new solvers do not see the options that the caller gave a PETSc of its own.
class OwnOptions {
 public:
  explicit OwnOptions(const PetscLease& petsc);
  OwnOptions(const OwnOptions&) = delete;
  OwnOptions& operator=(const OwnOptions&) = delete;
  ~OwnOptions();

 private:
  PetscHandle<PetscOptions, PetscOptionsDestroy> none_;
};

}  // namespace metachron
