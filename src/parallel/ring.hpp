#pragma once

#include <utility>
#include <vector>

#include "parallel/ranks.hpp"

namespace metachron {

/// Collective. Shows each rank's items to every rank in turn, starting with its own. So all ranks see all
/// items, and none holds more than two shares of them. Items are plain data.
template <class Item, class Visit>
void pass_round_ring(const Ranks& ranks, std::vector<Item> here, Visit visit) {
  const int to = (ranks.rank() + ranks.size() - 1) % ranks.size(), from = (ranks.rank() + 1) % ranks.size();
  for (int turn = 1;; ++turn) {
    visit(std::as_const(here));
    if (turn == ranks.size()) return;
    int bytes = message_size(std::ssize(here) * Index{sizeof(Item)}), arriving_bytes = 0;
    MPI_Sendrecv(&bytes, 1, MPI_INT, to, 0, &arriving_bytes, 1, MPI_INT, from, 0, ranks.comm(),
                 MPI_STATUS_IGNORE);
    std::vector<Item> arriving(arriving_bytes / sizeof(Item));
    MPI_Sendrecv(here.data(), bytes, MPI_BYTE, to, 0, arriving.data(), arriving_bytes, MPI_BYTE, from, 0,
                 ranks.comm(), MPI_STATUS_IGNORE);
    here.swap(arriving);
  }
}

}  // namespace metachron
