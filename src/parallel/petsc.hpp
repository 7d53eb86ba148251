// PETSc behind RAII, with its error codes turned into exceptions.
#pragma once

#include <petscvec.h>

#include <limits>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace metachron {

static_assert(std::is_same_v<PetscScalar, double>, "metachron needs a PETSc with real double scalars");

inline constexpr PetscInt most_petsc_entries = std::numeric_limits<PetscInt>::max();
/// PETSC_SUCCESS, which release 3.18 lacks. With strict error codes a plain zero would not do.
inline constexpr PetscErrorCode petsc_success{};

/// Throws Error with PETSc's own message unless `code` is zero.
void check(PetscErrorCode code);

/// While this lives, PETSc prints no errors, and keeps their messages for `check`.
class QuietPetsc {
 public:
  QuietPetsc();
  QuietPetsc(const QuietPetsc&) = delete;
  QuietPetsc& operator=(const QuietPetsc&) = delete;
  ~QuietPetsc();
};

/// PETSc, for the lifetime of this object. MPI must be running.
class PetscSession {
 public:
  explicit PetscSession(const std::vector<std::string>& options);
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;
  ~PetscSession();

 private:
  QuietPetsc quiet_;
  std::vector<std::string> words_;
  std::vector<char*> arguments_;
};

template <class Object, PetscErrorCode (*destroy)(Object*)>
class PetscHandle {
 public:
  PetscHandle() = default;
  PetscHandle(PetscHandle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  PetscHandle& operator=(PetscHandle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~PetscHandle() { static_cast<void>(destroy(&object_)); }

  operator Object() const { return object_; }
  /// Where a PETSc constructor puts the object.
  Object* address() { return &object_; }

 private:
  Object object_ = nullptr;
};

using Vector = PetscHandle<Vec, VecDestroy>;

/// This rank's part of a vector, in place. `Number` is const for reading.
template <class Number>
class LocalArray {
 public:
  explicit LocalArray(Vec vector) : vector_(vector) {
    if constexpr (std::is_const_v<Number>) {
      check(VecGetArrayRead(vector, &data_));
    } else {
      check(VecGetArray(vector, &data_));
    }
  }
  LocalArray(const LocalArray&) = delete;
  LocalArray& operator=(const LocalArray&) = delete;
  ~LocalArray() {
    if constexpr (std::is_const_v<Number>) {
      static_cast<void>(VecRestoreArrayRead(vector_, &data_));
    } else {
      static_cast<void>(VecRestoreArray(vector_, &data_));
    }
  }

  Number* data() const { return data_; }
  Number& operator[](std::ptrdiff_t i) const { return data_[i]; }

 private:
  Vec vector_;
  Number* data_ = nullptr;
};

}  // namespace metachron
