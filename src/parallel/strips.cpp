#include "parallel/strips.hpp"

#include <algorithm>
#include <numeric>

#include "support/rectangle.hpp"

namespace metachron {
namespace {

/// The narrow bin in which each point lies.
std::vector<int> bins_of(const Ranks& ranks, std::span<const Triple> points, int bins) {
  Rectangle box;
  for (const Triple& point : points) box.include(point[0], point[1]);
  ranks.reduce(box.low, MPI_MIN);
  ranks.reduce(box.high, MPI_MAX);
  const int axis = box.side(0) > box.side(1) ? 0 : 1;
  std::vector<int> found(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double place = bins * (points[i][axis] - box.low[axis]) / box.side(axis);
    found[i] = place > 0 ? static_cast<int>(std::min(place, bins - 1.0)) : 0;
  }
  return found;
}

template <class Count>
std::vector<Count> starts_of(const std::vector<Count>& counts) {
  std::vector<Count> starts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), Count{0});
  return starts;
}

}  // namespace

Strips::Strips(const Ranks& ranks, std::vector<Triple> points)
    : ranks_(ranks), sent_(ranks.size()), received_(ranks.size()), order_(points.size()) {
  // All ranks' points are numbered by their bins, and within a bin by their ranks.
  const int bins = 64 * ranks.size();
  std::vector<int> destinations = bins_of(ranks, points, bins);
  std::vector<Index> ours(bins), totals(bins), before(bins);
  for (const int bin : destinations) ++ours[bin];
  MPI_Allreduce(ours.data(), totals.data(), bins, MPI_INT64_T, MPI_SUM, ranks.comm());
  MPI_Scan(ours.data(), before.data(), bins, MPI_INT64_T, MPI_SUM, ranks.comm());
  std::vector<Index> numbers = starts_of(totals);
  const Index total = numbers.back() + totals.back();
  for (int bin = 0; bin < bins; ++bin) numbers[bin] += before[bin] - ours[bin];
  for (int& place : destinations) {
    place = static_cast<int>(numbers[place]++ * ranks.size() / total);
    ++sent_[place];
  }

  std::vector<int> next = starts_of(sent_);
  std::vector<Triple> sorted(points.size());
  for (int i = 0; i < std::ssize(points); ++i) {
    const int slot = next[destinations[i]]++;
    order_[slot] = i;
    sorted[slot] = points[i];
  }
  points = {};
  MPI_Alltoall(sent_.data(), 1, MPI_INT, received_.data(), 1, MPI_INT, ranks.comm());
  points_ = exchange(sorted, sent_, received_);
}

std::vector<Triple> Strips::exchange(std::span<const Triple> values, const std::vector<int>& to_send,
                                     const std::vector<int>& to_get) const {
  std::vector<Triple> got(std::reduce(to_get.begin(), to_get.end()));
  MPI_Datatype triple = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(3, MPI_DOUBLE, &triple);
  MPI_Type_commit(&triple);
  MPI_Alltoallv(values.data(), to_send.data(), starts_of(to_send).data(), triple, got.data(), to_get.data(),
                starts_of(to_get).data(), triple, ranks_.comm());
  MPI_Type_free(&triple);
  return got;
}

void Strips::add_back(std::span<const Triple> values, std::span<Triple> sums) const {
  const std::vector<Triple> returned = exchange(values, received_, sent_);
  for (std::size_t slot = 0; slot < returned.size(); ++slot) {
    for (int c = 0; c < 3; ++c) sums[order_[slot]][c] += returned[slot][c];
  }
}

}  // namespace metachron
