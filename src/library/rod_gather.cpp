#include "library/rod_gather.hpp"

#include <numeric>

namespace metachron {

RodGather::RodGather(const Carpet& carpet)
    : carpet_(carpet), counts_(carpet.ranks().size()), offsets_(counts_.size()) {
  const auto count = static_cast<int>(carpet.local_rods());
  MPI_Allgather(&count, 1, MPI_INT, counts_.data(), 1, MPI_INT, carpet.ranks().comm());
  std::exclusive_scan(counts_.begin(), counts_.end(), offsets_.begin(), 0);
  carpet.ranks().together([&] {
    arrivals_.resize(carpet.total_rods());
    numbers_.resize(carpet.total_rods());
  });
  std::iota(numbers_.begin(), numbers_.end(), 0);
  collect(carpet.numbers().data(), sizeof(Index), arrivals_.data());
}

/// It counts in rods, since MPI's counts of anything smaller could overflow.
void RodGather::collect(const void* own, std::size_t bytes_per_rod, void* all) const {
  const Ranks& ranks = carpet_.ranks();
  MPI_Datatype rod = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(bytes_per_rod), MPI_BYTE, &rod);
  MPI_Type_commit(&rod);
  MPI_Allgatherv(own, counts_[ranks.rank()], rod, all, counts_.data(), offsets_.data(), rod, ranks.comm());
  MPI_Type_free(&rod);
}

}  // namespace metachron
