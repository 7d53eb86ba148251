#include "carpet/pack_vector.hpp"

#include <fmt/format.h>

#include "support/error.hpp"

namespace metachron {

PackVector::PackVector(const Carpet& carpet, int rows, int width)
    : rows_(rows), width_(width), packs_((carpet.local_rods() + width - 1) / width) {
  const Ranks& ranks = carpet.ranks();
  const Index size = lanes() * rows;
  ranks.together([&] {
    if (size > most_petsc_entries) {
      throw Error(
          ExitCode::bad_input,
          fmt::format("a rank's rods have {:.3g} numbers, more than this PETSc can index. Use more ranks, "
                      "or a PETSc configured --with-64-bit-indices.",
                      static_cast<double>(size)));
    }
    storage_.emplace(size);
    check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(size), storage_->data(),
                                vector_.address()));
  });
}

}  // namespace metachron
