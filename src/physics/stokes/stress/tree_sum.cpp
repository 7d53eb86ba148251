#include "physics/stokes/stress/tree_sum.hpp"

#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr Index most_in_leaf = 160;

template <class Items>
Box box_of_positions(const Items& items) {
  Box box;
  for (const auto& item : items) box.include(item.position);
  return box;
}

/// Puts the half of the items that is lower along the box's longest side first.
template <class Item>
void halve(std::span<Item> items, const Box& box) {
  std::ranges::nth_element(items, items.begin() + items.size() / 2, {},
                           [axis = box.longest_axis()](const Item& item) { return item.position[axis]; });
}

double half_diagonal(const Box& box) {
  return length_of(box.high - box.low) / 2;
}

bool are_apart(const Box& a, const Box& b, double radius) {
  constexpr double opening = 0.65;
  const double distance = length_of(a.low + a.high - b.low - b.high) / 2;
  const double sizes = half_diagonal(a) + half_diagonal(b);
  return sizes < opening * distance && sizes + radius < distance;
}

void add_to_blocks(const StressKernel& kernel, std::span<const PointForce> sources, const Pair& shift,
                   const TargetBlocks& blocks) {
  for (Index block = 0; block < blocks.size(); ++block) kernel.add(sources, shift, blocks[block]);
}

}  // namespace

/// The error along an axis is about (side / 4 longest) to the power of its number of nodes. Three nodes
/// follow the square of the height, with which a force's effect vanishes at the wall.
BoxNodes::BoxNodes(const Box& box) {
  constexpr double along_longest = 6;
  const double longest = box.side(box.longest_axis());
  for (int c = 0; c < 3; ++c) {
    const double side = box.side(c);
    const bool is_flat = !(side > 1e-9 * (std::abs(box.low[c]) + 1));
    const double count =
        is_flat ? 1 : std::max(along_longest * std::log(4.0) / std::log(4 * longest / side), 3.0);
    axes_[c] = ChebyshevNodes(box.low[c], box.high[c], static_cast<int>(std::ceil(count - 0.01)));
  }
}

std::vector<Triple> BoxNodes::points() const {
  std::vector<Triple> all;
  for (int k = 0; k < axes_[2].size(); ++k) {
    for (int j = 0; j < axes_[1].size(); ++j) {
      for (int i = 0; i < axes_[0].size(); ++i) all.push_back({axes_[0][i], axes_[1][j], axes_[2][k]});
    }
  }
  return all;
}

SourceTree::SourceTree(std::vector<PointForce> sources, const std::optional<Pair>& period) {
  int top = add_cluster(sources);
  if (!period) return;
  // What the lattice leaves out falls as one over its width.
  constexpr double widths_per_size = 2e4;
  const double width = widths_per_size * std::max({(*period)[0], (*period)[1], clusters_[top].box.high[2]});
  for (Pair size = *period; std::min(size[0], size[1]) < width;) {
    const int axis = size[1] < size[0] ? 1 : 0;
    Pair shift{};
    shift[axis] = size[axis];
    top = join(top, top, shift);
    shift_[axis] = -size[axis];
    size[axis] *= 2;
  }
}

int SourceTree::add_cluster(std::span<PointForce> sources) {
  const Box box = box_of_positions(sources);
  if (std::ssize(sources) <= most_in_leaf) {
    const std::vector<PointForce> all(sources.begin(), sources.end());
    return store({box, std::ranges::max(all, {}, &PointForce::radius).radius, all, all});
  }
  halve(sources, box);
  const int first = add_cluster(sources.first(sources.size() / 2));
  return join(first, add_cluster(sources.subspan(sources.size() / 2)), {});
}

int SourceTree::join(int first, int second, const Pair& shift) {
  const Cluster &a = clusters_[first], &b = clusters_[second];
  const Triple way{shift[0], shift[1], 0};
  Cluster both{a.box, std::max(a.radius, b.radius), {}, a.far, {first, second}, shift};
  both.box.include(b.box.shifted(way));
  for (const PointForce& source : b.far) both.far.push_back({source.position + way, source.force});
  return store(std::move(both));
}

int SourceTree::store(Cluster cluster) {
  if (const BoxNodes nodes(cluster.box); nodes.size() < std::ssize(cluster.far)) {
    std::vector<PointForce> fewer;
    for (const Triple& point : nodes.points()) fewer.push_back({point, {}});
    for (const PointForce& source : cluster.far) {
      nodes.weigh(source.position, [&](Index node, double weight) {
        fewer[node].force = fewer[node].force + weight * source.force;
      });
    }
    cluster.far = std::move(fewer);
  }
  clusters_.push_back(std::move(cluster));
  return root();
}

TargetTree::TargetTree(std::span<const Triple> targets) {
  for (const Triple& target : targets) targets_.push_back({target, std::ssize(targets_)});
  if (!targets_.empty()) add_cluster(0, std::ssize(targets_));
}

int TargetTree::add_cluster(Index first, Index count) {
  const std::span own = std::span(targets_).subspan(first, count);
  Cluster cluster{box_of_positions(own), first, count};
  if (const BoxNodes nodes(cluster.box); nodes.size() < count) {
    cluster.nodes = nodes;
    cluster.at_nodes.assign(nodes.points());
  }
  if (count <= most_in_leaf) {
    std::vector<Triple> points;
    for (const Target& target : own) points.push_back(target.position);
    cluster.at_targets.assign(points);
  } else {
    halve(own, cluster.box);
    cluster.halves = {add_cluster(first, count / 2), add_cluster(first + count / 2, count - count / 2)};
  }
  clusters_.push_back(std::move(cluster));
  return static_cast<int>(clusters_.size()) - 1;
}

void TargetTree::add(const StressKernel& kernel, const SourceTree& sources) {
  if (!clusters_.empty())
    traverse(kernel, sources, sources.root(), sources.shift(), static_cast<int>(clusters_.size()) - 1);
}

void TargetTree::traverse(const StressKernel& kernel, const SourceTree& sources, int source,
                          const Pair& shift, int target) {
  const SourceTree::Cluster& from = sources[source];
  const Cluster& to = clusters_[target];
  const bool is_far = are_apart(from.box.shifted({shift[0], shift[1], 0}), to.box, from.radius);
  const bool splits_source = !is_far && from.halves[0] >= 0, splits_target = to.halves[0] >= 0;
  if (is_far && to.nodes.size() > 0) {
    add_to_blocks(kernel, from.far, shift, to.at_nodes);
  } else if (splits_source && (!splits_target || half_diagonal(from.box) > half_diagonal(to.box))) {
    traverse(kernel, sources, from.halves[0], shift, target);
    traverse(kernel, sources, from.halves[1], {shift[0] + from.shift[0], shift[1] + from.shift[1]}, target);
  } else if (splits_target) {
    for (const int half : to.halves) traverse(kernel, sources, source, shift, half);
  } else {
    add_to_blocks(kernel, is_far ? from.far : from.near, shift, to.at_targets);
  }
}

std::vector<Triple> TargetTree::take() {
  std::vector<Triple> sums(targets_.size()), in_order(targets_.size());
  for (Cluster& cluster : clusters_) {
    const std::span own = std::span(sums).subspan(cluster.first, cluster.count);
    if (cluster.halves[0] < 0) cluster.at_targets.deliver(own);
    if (cluster.nodes.size() == 0) continue;
    std::vector<Triple> at_nodes(cluster.nodes.size());
    cluster.at_nodes.deliver(at_nodes);
    for (Index i = 0; i < cluster.count; ++i) {
      cluster.nodes.weigh(targets_[cluster.first + i].position,
                          [&](Index node, double weight) { own[i] = own[i] + weight * at_nodes[node]; });
    }
  }
  for (std::size_t i = 0; i < sums.size(); ++i) in_order[targets_[i].number] = sums[i];
  return in_order;
}

}  // namespace metachron
