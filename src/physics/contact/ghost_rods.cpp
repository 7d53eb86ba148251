#include "physics/contact/ghost_rods.hpp"

namespace metachron {
namespace {

constexpr int ghost_tag = 3;

}  // namespace

GhostRods::GhostRods(const Ranks& ranks, std::span<const Rectangle> shadows,
                     const std::optional<Pair>& period)
    : ranks_(ranks), own_rods_(std::ssize(shadows)), all_rods_(own_rods_) {
  Rectangle ours;
  for (const Rectangle& shadow : shadows) ours.include(shadow);
  std::vector<Rectangle> all(ranks.size());
  MPI_Allgather(&ours, 4, MPI_DOUBLE, all.data(), 4, MPI_DOUBLE, ranks.comm());
  for (int rank = 0; rank < ranks.size(); ++rank) {
    // Both ranks must come to the same verdict, whatever the rounding.
    if (rank == ranks.rank() ||
        !(images_meet(ours, all[rank], period) || images_meet(all[rank], ours, period)))
      continue;
    Neighbour& neighbour = neighbours_.emplace_back(Neighbour{rank});
    for (Index rod = 0; rod < own_rods_; ++rod) {
      if (images_meet(shadows[rod], all[rank], period)) neighbour.rods.push_back(rod);
    }
  }

  std::vector<Index> sent(neighbours_.size()), received(sent.size());
  for (std::size_t n = 0; n < neighbours_.size(); ++n) {
    const int rank = neighbours_[n].rank;
    sent[n] = std::ssize(neighbours_[n].rods);
    MPI_Irecv(&received[n], 1, MPI_INT64_T, rank, ghost_tag, ranks.comm(), &requests_.emplace_back());
    MPI_Isend(&sent[n], 1, MPI_INT64_T, rank, ghost_tag, ranks.comm(), &requests_.emplace_back());
  }
  wait();
  for (std::size_t n = 0; n < neighbours_.size(); ++n) {
    while (std::ssize(neighbours_[n].ghosts) < received[n]) neighbours_[n].ghosts.push_back(all_rods_++);
  }
}

GhostRods GhostRods::narrowed(std::span<const char> needed) {
  send(reinterpret_cast<const std::byte*>(needed.data()), 1, &Neighbour::ghosts, &Neighbour::rods);
  GhostRods fewer = *this;
  for (Neighbour& neighbour : fewer.neighbours_) {
    std::erase_if(neighbour.ghosts, [&](Index ghost) { return needed[ghost] == 0; });
    std::vector<Index> wanted;
    for (std::size_t i = 0; i < neighbour.rods.size(); ++i) {
      if (neighbour.incoming[i] != std::byte{0}) wanted.push_back(neighbour.rods[i]);
    }
    neighbour.rods = wanted;
  }
  std::erase_if(fewer.neighbours_, [](const Neighbour& n) { return n.rods.empty() && n.ghosts.empty(); });
  return fewer;
}

void GhostRods::send(const std::byte* rows, Index row_bytes, Rows from, Rows to) {
  for (Neighbour& neighbour : neighbours_) {
    auto &outgoing = neighbour.outgoing, &incoming = neighbour.incoming;
    outgoing.resize((neighbour.*from).size() * row_bytes);
    incoming.resize((neighbour.*to).size() * row_bytes);
    auto place = outgoing.begin();
    for (const Index rod : neighbour.*from) place = std::copy_n(rows + rod * row_bytes, row_bytes, place);
    if (!incoming.empty()) {
      MPI_Irecv(incoming.data(), static_cast<int>(incoming.size()), MPI_BYTE, neighbour.rank, ghost_tag,
                ranks_.comm(), &requests_.emplace_back());
    }
    if (!outgoing.empty()) {
      MPI_Isend(outgoing.data(), static_cast<int>(outgoing.size()), MPI_BYTE, neighbour.rank, ghost_tag,
                ranks_.comm(), &requests_.emplace_back());
    }
  }
  wait();
}

void GhostRods::share_bytes(std::byte* rows, Index row_bytes) {
  send(rows, row_bytes, &Neighbour::rods, &Neighbour::ghosts);
  for (const Neighbour& neighbour : neighbours_) {
    for (Index i = 0; i < std::ssize(neighbour.ghosts); ++i)
      std::copy_n(&neighbour.incoming[i * row_bytes], row_bytes, rows + neighbour.ghosts[i] * row_bytes);
  }
}

void GhostRods::collect(std::span<double> values, Index width) {
  send(std::as_bytes(values).data(), width * Index{sizeof(double)}, &Neighbour::ghosts, &Neighbour::rods);
  for (const Neighbour& neighbour : neighbours_) {
    const auto* received = reinterpret_cast<const double*>(neighbour.incoming.data());
    for (const Index rod : neighbour.rods) {
      for (double& value : values.subspan(rod * width, width)) value += *received++;
    }
    for (const Index ghost : neighbour.ghosts) std::ranges::fill(values.subspan(ghost * width, width), 0);
  }
}

void GhostRods::wait() {
  if (requests_.empty()) return;
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
}

}  // namespace metachron
