#include "physics/stokes/sum/near_sum.hpp"

#include <cmath>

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
void NearSum<Number>::place(std::span<const Triple> targets, std::span<const Triple> others, bool mutual,
                            const std::optional<Pair>& period) {
  runs_.clear();
  originals_.clear();
  clusters_.clear();
  overhang_ = 0;
  targets_ = 0;
  if (targets.empty()) return;
  // Small coordinates keep the most digits.
  const Box box = box_around(targets);
  const Triple origin{box.middle(0), box.middle(1), has_wall_ ? 0 : box.middle(2)};
  const Cells of_targets = add_clusters(targets, cut_into_pieces(targets), origin);
  targets_ = static_cast<int>(clusters_.size());
  std::vector<Cells> of_rest;
  if (!others.empty()) of_rest.push_back(add_clusters(others, cut_into_pieces(others), origin));
  others_ = static_cast<int>(clusters_.size()) - targets_;
  if (mutual && period) of_rest.push_back(add_clusters(targets, images_of(targets, box, *period), origin));
  list_pairs(of_targets, of_rest, origin, mutual);
  originals_.push_back(static_cast<int>(clusters_.size()));
  clusters_.emplace_back().position[2].fill(static_cast<Number>(-1e3 * cutoff_ - box.side(2)));
  Index numbers = 0;
  for (int kind = 0; kind < pair_kinds && keeps_; ++kind) {
    for (const auto& counts : counts_) numbers += counts[kind] * KeptTensors::numbers_per_pair[kind];
  }
  resize_scratch(kept_, numbers * Cluster<Number>::size * Cluster<Number>::size);
  has_kept_ = false;
  resize_scratch(flows_, Index{3} * (targets_ + 1) * near_kernels<Number>().flow_width);
  std::fill(flows_.begin(), flows_.end(), Number{0});
}

template <class Number>
auto NearSum<Number>::cut_into_pieces(std::span<const Triple> points) -> std::vector<Piece> {
  using namespace triples;
  constexpr int size = Cluster<Number>::size;
  // A rod's blobs are at most two radii apart.
  const double longest = std::max(2.0 * size - 1, cutoff_ / 2);
  std::vector<Piece> pieces;
  pieces.reserve(points.size() / size + 1);
  for (Index first = 0; first < std::ssize(points); first += pieces.back().run.count) {
    int count = 1;
    for (; count < size && first + count < std::ssize(points); ++count) {
      const Triple gap = points[first + count] - points[first];
      if (!(dot(gap, gap) < longest * longest)) break;
      overhang_ = std::max({overhang_, std::abs(gap[0]), std::abs(gap[1]), std::abs(gap[2])});
    }
    pieces.push_back({{first, count}});
  }
  return pieces;
}

/// Those that may reach a target within `box`. Of two opposite shifts one is enough, since each pair acts
/// both ways.
template <class Number>
auto NearSum<Number>::images_of(std::span<const Triple> targets, const Box& box, const Pair& period) const
    -> std::vector<Piece> {
  const Box wanted = box.widened(cutoff_ + overhang_);
  const auto most = [&](int axis) { return static_cast<int>((box.side(axis) + cutoff_) / period[axis]); };
  std::vector<Piece> images;
  for (int n = 0; n <= most(1); ++n) {
    for (int m = n == 0 ? 1 : -most(0); m <= most(0); ++m) {
      const Pair shift{m * period[0], n * period[1]};
      for (int i = 0; i < targets_; ++i) {
        const double x = targets[runs_[i].first][0] + shift[0], y = targets[runs_[i].first][1] + shift[1];
        if (y <= wanted.high[1] && x >= wanted.low[0] && x <= wanted.high[0])
          images.push_back({runs_[i], shift, i});
      }
    }
  }
  return images;
}

/// Appends a cluster for each piece, cell by cell.
template <class Number>
Cells NearSum<Number>::add_clusters(std::span<const Triple> points, std::span<const Piece> pieces,
                                    const Triple& origin) {
  using namespace triples;
  std::vector<Triple> starts;
  starts.reserve(pieces.size());
  for (const auto& [run, shift, original] : pieces)
    starts.push_back(points[run.first] + Triple{shift[0], shift[1], 0});
  const auto before = static_cast<int>(runs_.size());
  Cells cells(starts, cutoff_, before);

  runs_.resize(runs_.size() + pieces.size());
  clusters_.resize(runs_.size());
  originals_.resize(runs_.size());
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const auto& [run, shift, original] = pieces[i];
    const int cluster = cells.numbers()[i];
    runs_[cluster] = run;
    originals_[cluster] = original < 0 ? cluster : original;
    const Triple offset = Triple{shift[0], shift[1], 0} - origin;
    for (int k = 0; k < Cluster<Number>::size; ++k) {
      const Triple point = points[run.first + std::min(k, run.count - 1)] + offset;
      for (int c = 0; c < 3; ++c) clusters_[cluster].position[c][k] = static_cast<Number>(point[c]);
    }
  }
  return cells;
}

template <class Number>
void NearSum<Number>::list_pairs(const Cells& of_targets, std::span<const Cells> of_rest,
                                 const Triple& origin, bool mutual) {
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
    Box near{{boxes.low[0][i], boxes.low[1][i], boxes.low[2][i]},
             {boxes.high[0][i], boxes.high[1][i], boxes.high[2][i]}};
    near = near.shifted(origin).widened(reach + overhang_);
    const auto search = [&](const Cells& cells, int least) {
      cells.for_each_run(near, [&](int first, int last) {
        if (std::max(first, least) < last)
          end = kernels.find_boxes(boxes, i, std::max(first, least), last, static_cast<float>(reach * reach),
                                   end);
      });
    };
    if (mutual) search(of_targets, i);
    for (const Cells& cells : of_rest) search(cells, 0);

    std::array ends{&lists[0], &lists[length], &lists[2 * length]};
    kernels.sort_pairs(clusters_.data(), i, {candidates, end}, sharp_.reach, has_wall_, ends);
    for (int kind = 0; kind < pair_kinds; ++kind) {
      int* const list = &lists[kind * length];
      if (sharp_.images && kind != mirrored_pair) ends[kind] = list;
      if (kernels.partners_at_once == 2 && (ends[kind] - list) % 2 == 1) *ends[kind]++ = count;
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
  const std::span<const PointRun> of_targets = std::span(runs_).first(targets_);
  if (!target_forces.empty())
    kernels.set_forces(of_targets, target_forces.data(), scales.force, clusters_.data());
  kernels.set_forces(std::span(runs_).subspan(targets_, others_), other_forces.data(), scales.force,
                     &clusters_[targets_]);
  const Clusters<Number> clusters{clusters_.data(), originals_.data(), targets_, flows_.data()};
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
    kernels.add_pairs(sharp_, clusters, i, partners, kept);
  }
  kernels.take_flows(of_targets, flows_.data(), scales.velocity, velocities.data());
}

template class NearSum<float>;
template class NearSum<double>;

}  // namespace metachron
