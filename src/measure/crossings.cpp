#include "measure/crossings.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "parallel/halo.hpp"
#include "support/nearest.hpp"

namespace metachron {

using namespace triples;

namespace {

constexpr int segments_per_leaf = 4;

/// Rods that stand exactly a diameter apart do not touch, whatever the rounding.
constexpr double touching = 1 - 1e-9;

}  // namespace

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
      leaf.include(nodes[j + 1]);
      radius = std::max(radius, thickness * radii_[j]);
    }
    tree[leaves_ + first / segments_per_leaf] = leaf.widened(radius);
  }
  for (int k = leaves_ - 1; k > 0; --k) {
    Box both = tree[2 * k];
    both.include(tree[2 * k + 1]);
    tree[k] = both;
  }
}

std::vector<bool> CrossingSearch::finish() {
  const Index own_rods = rods();
  add_neighbours();
  std::vector<bool> crossing;
  ranks_.together([&] { crossing = search(own_rods); });
  nodes_ = std::vector<Triple>();
  thicknesses_.clear();
  boxes_ = std::vector<Box>();
  return crossing;
}

std::span<const Triple> CrossingSearch::nodes_of(Index rod) const {
  return std::span(nodes_).subspan(rod * (segments_ + 1), segments_ + 1);
}

/// Adds the other ranks' rods, and the periodic images, that reach over ours.
void CrossingSearch::add_neighbours() {
  if (ranks_.size() == 1 && !period_) return;
  std::vector<Box> wholes(rods());
  for (Index rod = 0; rod < rods(); ++rod) wholes[rod] = box(rod, 1);
  auto [ghosts, shifts] = halo_of(ranks_, wholes, box_around(wholes), period_, Halo::Own::images);
  const Index width = segments_ + 1;
  std::vector<Triple> nodes(ghosts.size() * width);
  std::vector<double> thicknesses(ghosts.size());
  ghosts.share(nodes_.data(), nodes.data(), width);
  ghosts.share(thicknesses_.data(), thicknesses.data());
  for (Index ghost = 0; ghost < ghosts.size(); ++ghost) {
    const std::span image = std::span(nodes).subspan(ghost * width, width);
    for (Triple& node : image) node = node + shifts[ghost];
    add(image, thicknesses[ghost]);
  }
}

std::vector<bool> CrossingSearch::search(Index own_rods) const {
  Pair widest{};
  for (Index rod = 0; rod < rods(); ++rod) {
    for (int c = 0; c < 2; ++c) widest[c] = std::max(widest[c], box(rod, 1).side(c));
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
  if (!box(rod, branch).meets(box(other, other_branch))) return false;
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
