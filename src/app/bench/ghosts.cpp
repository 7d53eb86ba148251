// Ghosts against PETSc's star forest, which does the same job, on a ring of the ranks.
#include <petscsf.h>

#include "app/bench/benchmarks.hpp"
#include "app/bench/machine.hpp"
#include "parallel/ghosts.hpp"
#include "parallel/petsc.hpp"

namespace metachron {
namespace {

using StarForest = PetscHandle<PetscSF, PetscSFDestroy>;

/// Each rank gives the next one the first half of every 32 rows.
std::vector<BenchTable::Cell> measure_ghosts(const char* name, int ghosts, int width, const Ranks& ranks,
                                             int repeats) {
  constexpr int run = 16;
  const int next = (ranks.rank() + 1) % ranks.size(),
            before = (ranks.rank() + ranks.size() - 1) % ranks.size();
  std::vector<double> own(std::size_t{2} * ghosts * width), copies(own.size() / 2);
  MPI_Datatype row = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(width, MPI_DOUBLE, &row);
  MPI_Type_commit(&row);

  std::optional<Ghosts> ours;
  const auto set_up_ours = [&] {
    Ghosts::Parcel parcel{next};
    for (Index first = 0; first < Index{2} * ghosts; first += Index{2} * run) parcel.add(first, run);
    ours.emplace(ranks, std::vector{parcel});
  };
  const auto share_ours = [&] { ours->share(own.data(), copies.data(), width); };
  // The forest is spared the message that would tell a rank which rows it gets.
  StarForest forest;
  const auto set_up_forest = [&] {
    std::vector<PetscSFNode> leaves(ghosts);
    for (int i = 0; i < ghosts; ++i) leaves[i] = {before, i / run * 2 * run + i % run};
    forest = StarForest();
    check(PetscSFCreate(ranks.comm(), forest.address()));
    check(PetscSFSetGraph(forest, 2 * ghosts, ghosts, nullptr, PETSC_COPY_VALUES, leaves.data(),
                          PETSC_COPY_VALUES));
  };
  const auto share_forest = [&] {
    check(PetscSFBcastBegin(forest, row, own.data(), copies.data(), MPI_REPLACE));
    check(PetscSFBcastEnd(forest, row, own.data(), copies.data(), MPI_REPLACE));
  };

  std::vector<BenchTable::Cell> cells{name, 1.0 * ranks.size(), 1.0 * ghosts, 1.0 * width * sizeof(double)};
  const auto time = [&](const auto& set_up, const auto& share) {
    cells.emplace_back(1e6 * best_seconds(repeats, [&] {
                         set_up();
                         share();
                       }));
    cells.emplace_back(1e6 * best_seconds(repeats, share));
  };
  time(set_up_ours, share_ours);
  time(set_up_forest, share_forest);
  forest = StarForest();
  MPI_Type_free(&row);
  return cells;
}

}  // namespace

BenchTable bench_ghosts(bool quick) {
  const Ranks ranks(MPI_COMM_WORLD);
  const int repeats = quick ? 3 : 200;
  return {
      "Microseconds for a new exchange of ghosts and for a further one; run it on two ranks or more",
      {"rows_of", "ranks", "ghosts", "row_bytes", "new_us", "further_us", "petscsf_new_us",
       "petscsf_further_us"},
      {measure_ghosts("blobs", 4096, 3, ranks, repeats), measure_ghosts("a mesh", 256, 20, ranks, repeats),
       measure_ghosts("rods", 64, 84, ranks, repeats)}};
}

}  // namespace metachron
