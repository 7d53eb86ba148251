#include "physics/stokes/sum/direct_sum.hpp"

#include "support/triples.hpp"

namespace metachron {
namespace {

std::vector<Blob> blobs_of(std::span<const Triple> positions, std::span<const Triple> forces,
                           const SumScales& scales) {
  using namespace triples;
  std::vector<Blob> blobs(positions.size());
  for (std::size_t i = 0; i < blobs.size(); ++i)
    blobs[i] = {positions[i], (scales.force * scales.velocity) * forces[i]};
  return blobs;
}

void add_all_pairs(const Boundary& boundary, const std::vector<Blob>& sources, const TargetBlocks& blocks) {
  // As many sources as stay in the first-level cache.
  constexpr Index tile = 512;
  for (Index first = 0; first < std::ssize(sources); first += tile) {
    const std::span some(sources.data() + first, std::min(tile, std::ssize(sources) - first));
    for (Index block = 0; block < blocks.size(); ++block) {
      boundary.add_flow(some, blocks[block]);
    }
  }
}

}  // namespace

DirectSum::DirectSum(const Ranks& ranks, const Domain& domain, double tolerance)
    : ranks_(ranks), boundary_(domain.boundary) {
  if (domain.boundary.layers.has_top()) top_.emplace(domain, 0.3 * std::min(tolerance, 1e-3));
}

void DirectSum::place(std::span<const Triple> sources) {
  positions_.assign(sources.begin(), sources.end());
  blocks_.assign(sources);
  count_sources(sources);
}

void DirectSum::count_sources(std::span<const Triple> sources) {
  const int count = static_cast<int>(sources.size());
  counts_.resize(ranks_.size());
  MPI_Allgather(&count, 1, MPI_INT, counts_.data(), 1, MPI_INT, ranks_.comm());
}

void DirectSum::pass_round(std::vector<Blob> here, const TargetBlocks& blocks,
                           std::span<const Triple> targets, std::span<Triple> velocities) const {
  const int size = ranks_.size(), rank = ranks_.rank();
  std::vector<Blob> arriving;
  for (int turn = 1; turn <= size; ++turn) {
    std::array requests{MPI_REQUEST_NULL, MPI_REQUEST_NULL};
    if (turn < size) {
      arriving.resize(counts_[(rank + turn) % size]);
      MPI_Irecv(arriving.data(), 6 * static_cast<int>(arriving.size()), MPI_DOUBLE, (rank + 1) % size, 0,
                ranks_.comm(), &requests[0]);
      MPI_Isend(here.data(), 6 * static_cast<int>(here.size()), MPI_DOUBLE, (rank + size - 1) % size, 0,
                ranks_.comm(), &requests[1]);
    }
    add_all_pairs(boundary_, here, blocks);
    if (top_) top_->add(here, targets, velocities);
    MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
    here.swap(arriving);
  }
}

void DirectSum::add_at_sources(std::span<const Triple> forces, const SumScales& scales,
                               std::span<Triple> velocities) {
  pass_round(blobs_of(positions_, forces, scales), blocks_, positions_, velocities);
  blocks_.deliver(velocities);
}

void DirectSum::add_at_targets(std::span<const Triple> sources, std::span<const Triple> forces,
                               const SumScales& scales, std::span<const Triple> targets,
                               std::span<Triple> velocities) {
  TargetBlocks blocks;
  blocks.assign(targets);
  count_sources(sources);
  pass_round(blobs_of(sources, forces, scales), blocks, targets, velocities);
  std::vector<Triple> in_half_space(targets.size());
  blocks.deliver(in_half_space);
  for (std::size_t i = 0; i < targets.size(); ++i) {
    for (int c = 0; c < 3 && targets[i][2] <= boundary_.layers.ceiling; ++c)
      velocities[i][c] += in_half_space[i][c];
  }
}

}  // namespace metachron
