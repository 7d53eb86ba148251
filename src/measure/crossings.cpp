#include "measure/crossings.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "support/nearest.hpp"

namespace metachron {

using namespace triples;

namespace {

constexpr int segments_per_leaf = 4;

/// Rods that stand exactly a diameter apart do not touch, whatever the rounding.
constexpr double touching = 1 - 1e-9;

}  // namespace

inline void CrossingSearch::Box::include(const Triple& least, const Triple& most) {
  low = {std::min(low[0], least[0]), std::min(low[1], least[1]), std::min(low[2], least[2])};
  high = {std::max(high[0], most[0]), std::max(high[1], most[1]), std::max(high[2], most[2])};
}

inline bool CrossingSearch::Box::overlaps(const Box& other) const {
  const auto gap = [&](int c) { return std::max(low[c] - other.high[c], other.low[c] - high[c]); };
  return std::max(std::max(gap(0), gap(1)), gap(2)) < 0;
}

CrossingSearch::CrossingSearch(const Ranks& ranks, std::vector<double> radii,
                               const std::optional<Pair>& period)
    : ranks_(ranks),
      radii_(std::move(radii)),
      period_(period),
      segments_(static_cast<int>(radii_.size())),
      leaves_(static_cast<int>(std::bit_ceil((radii_.size() + segments_per_leaf - 1) / segments_per_leaf))) {}

void CrossingSearch::add(std::span<const Triple> nodes, double thickness) {
  thicknesses_.push_back(thickness);
  nodes_.insert(nodes_.end(), nodes.begin(), nodes.end());
  boxes_.resize(boxes_.size() + 2 * leaves_);
  const std::span tree = std::span(boxes_).last(2 * leaves_);
  for (int first = 0; first < segments_; first += segments_per_leaf) {
    Box leaf{nodes[first], nodes[first]};
    double radius = 0;
    for (int j = first; j < std::min(first + segments_per_leaf, segments_); ++j) {
      leaf.include(nodes[j + 1], nodes[j + 1]);
      radius = std::max(radius, thickness * radii_[j]);
    }
    const Triple margin{radius, radius, radius};
    tree[leaves_ + first / segments_per_leaf] = {leaf.low - margin, leaf.high + margin};
  }
  for (int k = leaves_ - 1; k > 0; --k) {
    Box both = tree[2 * k];
    both.include(tree[2 * k + 1].low, tree[2 * k + 1].high);
    tree[k] = both;
  }
}

std::vector<bool> CrossingSearch::finish() {
  const Index own_rods = rods();
  add_neighbours();
  std::vector<bool> crossing;
  ranks_.together([&] { crossing = search(own_rods); });
  nodes_.clear();
  thicknesses_.clear();
  boxes_.clear();
  return crossing;
}

std::span<const Triple> CrossingSearch::nodes_of(Index rod) const {
  return std::span(nodes_).subspan(rod * (segments_ + 1), segments_ + 1);
}

Rectangle CrossingSearch::shadow_of(Index rod) const {
  const auto& [low, high] = box(rod, 1);
  return {{low[0], low[1]}, {high[0], high[1]}};
}

/// Adds the other ranks' rods, and the periodic images, that reach over ours.
void CrossingSearch::add_neighbours() {
  if (ranks_.size() == 1 && !period_) return;
  Rectangle ours;
  for (Index rod = 0; rod < rods(); ++rod) ours.include(shadow_of(rod));
  const int size = ranks_.size();
  std::vector<Rectangle> all(size);
  MPI_Allgather(&ours, 4, MPI_DOUBLE, all.data(), 4, MPI_DOUBLE, ranks_.comm());

  std::vector<Triple> outgoing, incoming;
  std::vector<int> sent(size), received(size), sent_before(size + 1), received_before(size + 1);
  ranks_.together([&] {
    for (int rank = 0; rank < size; ++rank) {
      if (images_meet(ours, all[rank], period_)) append_copies(all[rank], rank == ranks_.rank(), outgoing);
      sent_before[rank + 1] = 3 * static_cast<int>(outgoing.size());
      sent[rank] = sent_before[rank + 1] - sent_before[rank];
    }
  });
  MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, ranks_.comm());
  std::partial_sum(received.begin(), received.end(), received_before.begin() + 1);
  ranks_.together([&] { incoming.resize(received_before.back() / 3); });
  MPI_Alltoallv(outgoing.data(), sent.data(), sent_before.data(), MPI_DOUBLE, incoming.data(),
                received.data(), received_before.data(), MPI_DOUBLE, ranks_.comm());
  ranks_.together([&] {
    for (std::size_t first = 0; first < incoming.size(); first += segments_ + 2)
      add(std::span(incoming).subspan(first, segments_ + 1), incoming[first + segments_ + 1][0]);
  });
}

/// Each is a rod's nodes, and then its thickness.
void CrossingSearch::append_copies(const Rectangle& wanted, bool images_only,
                                   std::vector<Triple>& copies) const {
  const Pair step = period_.value_or(Pair{});
  for (Index rod = 0; rod < rods(); ++rod) {
    const Rectangle shadow = shadow_of(rod);
    const auto along_x = image_range(shadow, wanted, 0, period_),
               along_y = image_range(shadow, wanted, 1, period_);
    for (Index n = along_y[0]; n <= along_y[1]; ++n) {
      for (Index m = along_x[0]; m <= along_x[1]; ++m) {
        if (images_only && m == 0 && n == 0) continue;
        const Triple shift{static_cast<double>(m) * step[0], static_cast<double>(n) * step[1], 0};
        for (const Triple& node : nodes_of(rod)) copies.push_back(node + shift);
        copies.push_back({thicknesses_[rod]});
      }
    }
  }
}

std::vector<bool> CrossingSearch::search(Index own_rods) const {
  Pair widest{};
  for (Index rod = 0; rod < rods(); ++rod) {
    for (int c = 0; c < 2; ++c) widest[c] = std::max(widest[c], shadow_of(rod).side(c));
  }
  // By the low corner of their boxes: in strips along x that are as deep as the deepest, and by x in each.
  const auto strip_of = [&](double y) { return std::floor(y / widest[1]); };
  std::vector<std::pair<Pair, Index>> sorted(rods());
  for (Index rod = 0; rod < rods(); ++rod)
    sorted[rod] = {{strip_of(box(rod, 1).low[1]), box(rod, 1).low[0]}, rod};
  std::ranges::sort(sorted);

  std::vector<bool> crossing(rods());
  const auto find_partner = [&](Index rod, double strip) {
    const Box& whole = box(rod, 1);
    const Pair first{strip, whole.low[0] - widest[0]}, last{strip, whole.high[0]};
    for (auto entry = std::ranges::lower_bound(sorted, first, {}, &std::pair<Pair, Index>::first);
         entry != sorted.end() && entry->first <= last && !crossing[rod]; ++entry) {
      const Index other = entry->second;
      // An earlier rod that crosses nothing has been tried against this one.
      if (other == rod || (other < rod && !crossing[other])) continue;
      if (branches_touch(rod, 1, other, 1)) crossing[rod] = crossing[other] = true;
    }
  };
  for (Index rod = 0; rod < own_rods; ++rod) {
    for (const double offset : {0, -1, 1}) find_partner(rod, strip_of(box(rod, 1).low[1]) + offset);
  }
  crossing.resize(own_rods);
  return crossing;
}

/// The two branches are at the same depth.
bool CrossingSearch::branches_touch(Index rod, int branch, Index other, int other_branch) const {
  if (!box(rod, branch).overlaps(box(other, other_branch))) return false;
  if (branch >= leaves_) return leaves_touch(rod, branch - leaves_, other, other_branch - leaves_);
  for (int k = 0; k < 4; ++k) {
    if (branches_touch(rod, 2 * branch + k / 2, other, 2 * other_branch + k % 2)) return true;
  }
  return false;
}

bool CrossingSearch::leaves_touch(Index rod, int leaf, Index other, int other_leaf) const {
  const std::span a = nodes_of(rod), b = nodes_of(other);
  const auto end_of = [&](int number) { return std::min((number + 1) * segments_per_leaf, segments_); };
  for (int i = leaf * segments_per_leaf; i < end_of(leaf); ++i) {
    const Triple half_a = 0.5 * (a[i + 1] - a[i]), middle_a = a[i] + half_a;
    for (int j = other_leaf * segments_per_leaf; j < end_of(other_leaf); ++j) {
      const Triple half_b = 0.5 * (b[j + 1] - b[j]), middle_b = b[j] + half_b, gap = middle_b - middle_a;
      // Most pairs are clearly apart along the line through their midpoints.
      const double squared = dot(gap, gap),
                   reach = touching * (thicknesses_[rod] * radii_[i] + thicknesses_[other] * radii_[j]);
      const double clear = squared - std::abs(dot(gap, half_a)) - std::abs(dot(gap, half_b));
      if (clear > 0 && clear * clear > reach * reach * squared) continue;
      if (length_of(nearest_points(a[i] - b[j], 2 * half_a, 2 * half_b).separation) < reach) return true;
    }
  }
  return false;
}

}  // namespace metachron
