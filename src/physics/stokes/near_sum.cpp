#include "physics/stokes/near_sum.hpp"

#include <cmath>
#include <numeric>

#include "physics/stokes/halo.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

constexpr int clusters_per_array = 2048;

template <class Number>
std::vector<std::array<Number, 2>> rounded(const std::vector<Pair>& terms) {
  std::vector<std::array<Number, 2>> result;
  result.reserve(terms.size());
  for (const auto& [first, second] : terms)
    result.push_back({static_cast<Number>(first), static_cast<Number>(second)});
  return result;
}

}  // namespace

template <class Number>
SharpPart<Number>::SharpPart(const Splitting& split)
    : reach(static_cast<Number>(split.cutoff * split.cutoff)),
      to_unit(static_cast<Number>(split.to_unit)),
      free(rounded<Number>(split.free)),
      seeds(rounded<Number>(split.seeds)),
      steps() {
  std::ranges::copy(split.steps, steps.begin());
}

template <class Number>
void NearSum<Number>::place(std::span<const Triple> targets, std::span<const Triple> others, bool mutual) {
  runs_.clear();
  clusters_.clear();
  overhang_ = 0;
  targets_ = 0;
  if (targets.empty()) return;
  // Small coordinates keep the most digits.
  const Rectangle box = rectangle_around(targets);
  const Pair origin{(box.low[0] + box.high[0]) / 2, (box.low[1] + box.high[1]) / 2};
  const Cells of_targets = add_clusters(targets, origin);
  targets_ = static_cast<int>(clusters_.size());
  const Cells of_others = add_clusters(others, origin);
  list_pairs(of_targets, of_others, origin, mutual);
  clusters_.emplace_back().position[2].fill(static_cast<Number>(-1e3 * cutoff_));
  Index numbers = 0;
  for (int kind = 0; kind < pair_kinds && keeps_; ++kind) {
    for (const auto& counts : counts_) numbers += counts[kind] * KeptTensors::numbers_per_pair[kind];
  }
  resize_scratch(kept_, numbers * Cluster<Number>::size * Cluster<Number>::size);
  has_kept_ = false;
  resize_scratch(flows_, Index{3} * (targets_ + 1) * near_kernels<Number>().flow_width);
  std::fill(flows_.begin(), flows_.end(), Number{0});
}

/// Appends the points' clusters, cell by cell.
template <class Number>
auto NearSum<Number>::add_clusters(std::span<const Triple> points, const Pair& origin) -> Cells {
  using namespace triples;
  constexpr int size = Cluster<Number>::size;
  // A rod's blobs are at most two radii apart.
  const double longest = std::max(2.0 * size - 1, cutoff_ / 2);
  std::vector<Run> runs;
  runs.reserve(points.size() / size + 1);
  Cells cells;
  for (Index first = 0; first < std::ssize(points); first += runs.back().count) {
    int count = 1;
    for (; count < size && first + count < std::ssize(points); ++count) {
      const Triple gap = points[first + count] - points[first];
      if (!(dot(gap, gap) < longest * longest)) break;
      overhang_ = std::max({overhang_, std::abs(gap[0]), std::abs(gap[1])});
    }
    runs.push_back({first, count});
    cells.box.include(points[first][0], points[first][1]);
  }
  if (runs.empty()) return cells;

  // No more cells than clusters, however far apart they stand.
  const auto most = static_cast<double>(runs.size());
  const Pair sides{cells.box.side(0), cells.box.side(1)};
  cells.width = std::max({cutoff_ / 2, std::sqrt(sides[0] * sides[1] / most), (sides[0] + sides[1]) / most});
  for (int c = 0; c < 2; ++c) cells.counts[c] = static_cast<int>(sides[c] / cells.width) + 1;
  cells.starts.resize(cells.counts[0] * cells.counts[1] + 1);
  std::vector<int> homes(runs.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Triple& point = points[runs[i].first];
    homes[i] = cells.along(1, point[1]) * cells.counts[0] + cells.along(0, point[0]);
    ++cells.starts[homes[i]];
  }
  cells.starts[0] += static_cast<int>(runs_.size());
  std::partial_sum(cells.starts.begin(), cells.starts.end(), cells.starts.begin());

  runs_.resize(cells.starts.back());
  clusters_.resize(runs_.size());
  for (Index i = std::ssize(runs) - 1; i >= 0; --i) {
    const int cluster = --cells.starts[homes[i]];
    runs_[cluster] = runs[i];
    for (int k = 0; k < size; ++k) {
      const Triple point =
          points[runs[i].first + std::min(k, runs[i].count - 1)] - Triple{origin[0], origin[1], 0};
      for (int c = 0; c < 3; ++c) clusters_[cluster].position[c][k] = static_cast<Number>(point[c]);
    }
  }
  return cells;
}

template <class Number>
void NearSum<Number>::list_pairs(const Cells& of_targets, const Cells& of_others, const Pair& origin,
                                 bool mutual) {
  const NearKernels<Number>& kernels = near_kernels<Number>();
  const auto count = static_cast<int>(clusters_.size());
  const Index length = count + Boxes::overrun;
  std::vector<float> bounds(6 * length);
  Boxes boxes{};
  float farthest = 0;
  for (int c = 0; c < 3; ++c) {
    float *low = &bounds[2 * c * length], *high = low + length;
    for (int i = 0; i < count; ++i) {
      const auto& [p, q, r, s] = clusters_[i].position[c];
      low[i] = static_cast<float>(std::min(std::min(p, q), std::min(r, s)));
      high[i] = static_cast<float>(std::max(std::max(p, q), std::max(r, s)));
      farthest = std::max(farthest, std::abs(low[i]));
    }
    boxes.low[c] = low;
    boxes.high[c] = high;
  }
  // The boxes are rounded, and must lose no pair by it.
  const double reach = cutoff_ * (1 + 1e-6) + 1e-6 * farthest;

  std::vector<int> lists((pair_kinds + 1) * length);
  int* const candidates = &lists[pair_kinds * length];
  counts_.resize(targets_);
  partners_.resize((targets_ + clusters_per_array - 1) / clusters_per_array);
  std::vector<int> array;
  for (int i = 0; i < targets_; ++i) {
    int* end = candidates;
    const auto search = [&](const Cells& cells, int least) {
      const Rectangle near = Rectangle{{origin[0] + boxes.low[0][i], origin[1] + boxes.low[1][i]},
                                       {origin[0] + boxes.high[0][i], origin[1] + boxes.high[1][i]}}
                                 .widened(reach + overhang_);
      const int left = cells.along(0, near.low[0]), right = cells.along(0, near.high[0]) + 1;
      for (int row = cells.along(1, near.low[1]), top = cells.along(1, near.high[1]); row <= top; ++row) {
        const int* starts = &cells.starts[row * cells.counts[0]];
        const int first = std::max(starts[left], least);
        if (first < starts[right])
          end = kernels.find_boxes(boxes, i, first, starts[right], static_cast<float>(reach * reach), end);
      }
    };
    if (mutual) search(of_targets, i);
    if (count > targets_) search(of_others, 0);

    std::array ends{&lists[0], &lists[length], &lists[2 * length]};
    kernels.sort_pairs(clusters_.data(), i, {candidates, end}, sharp_.reach, ends);
    for (int kind = 0; kind < pair_kinds; ++kind) {
      int* const list = &lists[kind * length];
      if ((ends[kind] - list) % 2 == 1) *ends[kind]++ = count;
      counts_[i][kind] = static_cast<int>(ends[kind] - list);
      array.insert(array.end(), list, ends[kind]);
    }
    if ((i + 1) % clusters_per_array == 0 || i + 1 == targets_) {
      partners_[i / clusters_per_array] = array;
      array.clear();
    }
  }
}

template <class Number>
void NearSum<Number>::add(std::span<const Triple> target_forces, std::span<const Triple> other_forces,
                          const SumScales& scales, std::span<Triple> velocities) {
  if (targets_ == 0) return;
  const NearKernels<Number>& kernels = near_kernels<Number>();
  for (int i = target_forces.empty() ? targets_ : 0; i < std::ssize(runs_); ++i) {
    const Triple* forces = &(i < targets_ ? target_forces : other_forces)[runs_[i].first];
    for (int k = 0; k < runs_[i].count; ++k) {
      for (int c = 0; c < 3; ++c) clusters_[i].force[c][k] = static_cast<Number>(scales.force * forces[k][c]);
    }
  }
  const int width = kernels.flow_width;
  const int* list = nullptr;
  KeptTensors kept{!keeps_     ? KeptTensors::none
                   : has_kept_ ? KeptTensors::read
                               : KeptTensors::write,
                   kept_.data()};
  has_kept_ = true;
  for (int i = 0; i < targets_; ++i) {
    if (i % clusters_per_array == 0) list = partners_[i / clusters_per_array].data();
    Partners partners;
    for (int kind = 0; kind < pair_kinds; list += counts_[i][kind++])
      partners[kind] = {list, list + counts_[i][kind]};
    kernels.add_pairs(sharp_, clusters_.data(), i, partners, targets_, flows_.data(), kept);

    // Only earlier clusters list this one, so its flow is complete, and is cleared for the next sum.
    for (int c = 0; c < 3; ++c) {
      Number* flow = &flows_[(Index{3} * i + c) * width];
      std::array<Number, Cluster<Number>::size> sums{};
      for (int lane = 0; lane < width; lane += Cluster<Number>::size) {
        for (int k = 0; k < Cluster<Number>::size; ++k) sums[k] += flow[lane + k];
        std::fill_n(flow + lane, Cluster<Number>::size, Number{0});
      }
      for (int k = 0; k < runs_[i].count; ++k) velocities[runs_[i].first + k][c] += scales.velocity * sums[k];
    }
  }
}

template class NearSum<float>;
template class NearSum<double>;

}  // namespace metachron
