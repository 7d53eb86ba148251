#include "physics/stokes/slabs.hpp"

namespace metachron {

template <class Number>
SlabTraffic<Number>::SlabTraffic(const Ranks& ranks, const Patch& patch, const Slabs& slabs, int channels)
    : ranks_(ranks), strips_(slabs.lines(ranks.rank())) {
  const int me = ranks.rank();
  Index their_size = 0;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    const Nodes& nodes = patch.nodes_of(rank);
    const Index row_size = nodes.columns * channels;
    int last_owner = -1;
    for (Index row = 0; row < nodes.rows; ++row) {
      const int owner = slabs.owner(nodes.first_row + row);
      const Index offset = rank == me ? row * row_size : their_size;
      if (owner == me) {
        strips_[slabs.line_of(nodes.first_row + row) - slabs.first_line(me)].push_back(
            {rank == me, offset, nodes.first_column, nodes.columns});
      }
      if ((owner == me) != (rank == me)) {
        std::vector<Message>& messages = rank == me ? of_patch_ : of_slab_;
        if (owner != last_owner) messages.push_back({rank == me ? owner : rank, offset, 0});
        messages.back().size += row_size;
        if (rank != me) their_size += row_size;
      }
      last_owner = owner;
    }
  }
  theirs_.resize(their_size);
}

/// Both ends list their messages in the same order, which is the order in which MPI delivers.
template <class Number>
void SlabTraffic<Number>::exchange(Number* patch, bool to_slabs) {
  constexpr int tag = 3;
  std::vector<MPI_Request> requests;
  for (const auto& [rank, offset, size] : to_slabs ? of_slab_ : of_patch_) {
    MPI_Irecv((to_slabs ? theirs_.data() : patch) + offset, static_cast<int>(size), mpi_type<Number>(), rank,
              tag, ranks_.comm(), &requests.emplace_back());
  }
  for (const auto& [rank, offset, size] : to_slabs ? of_patch_ : of_slab_) {
    MPI_Isend((to_slabs ? patch : theirs_.data()) + offset, static_cast<int>(size), mpi_type<Number>(), rank,
              tag, ranks_.comm(), &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

template class SlabTraffic<float>;
template class SlabTraffic<double>;

}  // namespace metachron
