#include "carpet/pack_vector.hpp"

#include <fmt/core.h>

#include "support/error.hpp"

namespace metachron {

PackVector::PackVector(const Carpet& carpet, int rows, int width)
    : rows_(rows), width_(width), packs_((carpet.local_rods() + width - 1) / width) {
  const Ranks& ranks = carpet.ranks();
  const Index size = lanes() * rows;
  const double total = ranks.sum(static_cast<double>(size));
  if (total > static_cast<double>(PETSC_MAX_INT)) {
    throw SharedError(ExitCode::bad_input,
                      fmt::format("the carpet's state has {:.3g} numbers, more than this PETSc can index. "
                                  "Use fewer rods, or a PETSc configured --with-64-bit-indices.",
                                  total));
  }
  ranks.together([&] { storage_.emplace(size); });
  check(VecCreateMPIWithArray(ranks.comm(), 1, static_cast<PetscInt>(size), static_cast<PetscInt>(total),
                              storage_->data(), vector_.address()));
}

}  // namespace metachron
