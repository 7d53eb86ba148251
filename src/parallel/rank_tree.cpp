#include "parallel/rank_tree.hpp"

namespace metachron {

RankTree::RankTree(const Ranks& ranks) : ranks_(ranks) {
  for (int first = 0, end = ranks.size(); end - first > 1;) {
    const int middle = first + lower_half(end - first);
    forks_.push_back({first, middle, end, ranks.rank() < middle});
    (ranks.rank() < middle ? end : first) = middle;
  }
}

std::vector<int> RankTree::partners(const Fork& fork) const {
  const int rank = ranks_.rank(), distance = fork.middle - fork.first;
  if (fork.is_lower) return {std::min(rank + distance, fork.end - 1)};
  if (rank + 1 == fork.end && (fork.end - fork.first) % 2 == 1) return {rank - distance, fork.middle - 1};
  return {rank - distance};
}

void RankTree::trade_bytes(int partner, std::span<const std::byte> outgoing,
                           const std::function<void*(std::size_t bytes)>& make_room) const {
  constexpr int tag = 1;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isend(outgoing.data(), message_size(std::ssize(outgoing)), MPI_BYTE, partner, tag, ranks_.comm(),
            &request);
  MPI_Status status;
  MPI_Probe(partner, tag, ranks_.comm(), &status);
  int bytes = 0;
  MPI_Get_count(&status, MPI_BYTE, &bytes);
  MPI_Recv(make_room(bytes), bytes, MPI_BYTE, partner, tag, ranks_.comm(), MPI_STATUS_IGNORE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

}  // namespace metachron
