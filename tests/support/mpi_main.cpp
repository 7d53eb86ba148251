#include <gtest/gtest.h>

#include "parallel/petsc.hpp"
#include "parallel/ranks.hpp"

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  double failed = 0;
  {
    const metachron::PetscSession petsc({argv + 1, argv + argc});
    failed = metachron::Ranks(MPI_COMM_WORLD).max(RUN_ALL_TESTS());
  }
  MPI_Finalize();
  return static_cast<int>(failed);
}
