#include "physics/stokes/surface/surface_inverse.hpp"

#include <Eigen/Dense>
#include <numeric>

#include "physics/stokes/kernel/kernels.hpp"
#include "physics/stokes/kernel/wide_blob.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr Index blobs_per_group = 4, few_blobs = 48;

/// The blobs are in a compact order, so each run of them is a patch. Those of a frame with few get the group
/// −1.
std::vector<SurfaceBlob> groups_of(std::span<const SurfaceBlob> all, std::vector<Index>& group_of) {
  std::vector<SurfaceBlob> groups;
  group_of.assign(all.size(), -1);
  for (const auto& [first, count] : runs_of(all, std::ssize(all))) {
    for (Index number = first; count > few_blobs && number < first + count; ++number) {
      if ((number - first) % blobs_per_group == 0) groups.emplace_back().frame = all[number].frame;
      SurfaceBlob& group = groups.back();
      group.area += all[number].area;
      group.position = between(group.position, all[number].position, all[number].area / group.area);
      group.width = std::sqrt(group.area);
      group_of[number] = std::ssize(groups) - 1;
    }
  }
  return groups;
}

Eigen::Matrix3d blob_tensor(const Triple& target, const Triple& source, const Pair& widths, bool has_wall) {
  const Eigen::Vector3d way((target - source).data());
  const double distance = way.norm();
  const RoundTensor free = WideBlob::mobility(distance, widths[0], widths[1]);
  Eigen::Matrix3d tensor = free.isotropic * Eigen::Matrix3d::Identity();
  if (distance > 0) tensor += (free.radial / (distance * distance)) * way * way.transpose();
  if (!has_wall) return tensor;
  // A group may be wider than it is high.
  const double z = std::max(target[2], 0.9 * widths[0]), source_z = std::max(source[2], 0.9 * widths[1]);
  const Eigen::Vector2d flat = way.head<2>();
  const double w = 1 / std::sqrt(flat.squaredNorm() + (z + source_z) * (z + source_z)), w2 = w * w;
  const PairTensor<double> wall =
      half_space_tensor({}, {w, w * w2, w * w2 * w2, w * w2 * w2 * w2, w * w2 * w2 * w2 * w2}, z, source_z);
  tensor.topLeftCorner<2, 2>() +=
      wall.along * Eigen::Matrix2d::Identity() + wall.shear * flat * flat.transpose();
  tensor.topRightCorner<2, 1>() += wall.from_vertical * flat;
  tensor.bottomLeftCorner<1, 2>() += wall.to_vertical * flat.transpose();
  tensor(2, 2) += wall.vertical;
  return tensor;
}

}  // namespace

SurfaceInverse::SurfaceInverse(const Ranks& ranks, std::span<const SurfaceBlob> all, BlobShare& share,
                               const std::optional<Pair>& period, bool has_wall, Index merged)
    : ranks_(ranks), share_(share), velocities_(share.size()), forces_(share.size()) {
  make_groups(all, period, has_wall, merged);
  ranks.together([&] {
    for (Index own = 0; own < share.own(); ++own) {
      const bool is_held = share[own].frame < 0;
      add_column(earlier_neighbours(own, is_held ? period : std::nullopt), has_wall && is_held);
    }
    entries_.shrink_to_fit();
  });
}

void SurfaceInverse::make_groups(std::span<const SurfaceBlob> all, const std::optional<Pair>& period,
                                 bool has_wall, Index merged) {
  // So few take less time than the messages that sharing them would need.
  constexpr Index most_groups_for_one = 500;
  std::vector<Index> group_of;
  const std::vector<SurfaceBlob> groups = groups_of(all, group_of);
  if (groups.empty()) return;
  has_all_groups_ = merged * blobs_per_group > BlobShare::run || std::ssize(groups) <= most_groups_for_one;
  std::vector<Index> own_groups(has_all_groups_ ? groups.size() : 0);
  std::iota(own_groups.begin(), own_groups.end(), 0);
  for (Index own = 0; own < share_.own(); ++own) {
    const Index group = group_of[share_.number(own)];
    if (group < 0) {
      members_.push_back({0, 0});
      continue;
    }
    if (own_groups.empty() || own_groups.back() < group) own_groups.push_back(group);
    members_.push_back({static_cast<std::int32_t>(has_all_groups_ ? group : std::ssize(own_groups) - 1),
                        static_cast<float>(share_[own].area / groups[group].area)});
  }
  const Ranks sharing = has_all_groups_ ? Ranks(MPI_COMM_SELF) : ranks_;
  groups_ = std::make_unique<BlobShare>(sharing, groups, std::move(own_groups), std::vector<Ball>(), period);
  of_groups_ =
      std::make_unique<SurfaceInverse>(sharing, groups, *groups_, period, has_wall, merged * blobs_per_group);
  // The levels overlap in the waves that they mend. These weights took the fewest iterations.
  weight_of_groups_ = merged == 1 ? 0.6 : 0.9;
}

/// The blob itself comes last. Among few blobs, all are neighbours.
auto SurfaceInverse::earlier_neighbours(Index own, const std::optional<Pair>& period) const
    -> std::vector<Neighbour> {
  constexpr std::size_t most_neighbours = 12;
  const Triple& centre = share_[own].position;
  const auto turn = [&](Index local) { return uniform_random(0, share_.number(local), 0); };
  std::vector<Neighbour> found;
  const auto is_in_frame = [&](Index other) { return share_[other].frame == share_[own].frame; };
  if (has_group(own) || period) {
    share_.balls().overlapping(share_.balls()[own], [&](Index other, const Triple& separation) {
      if (!is_in_frame(other) || (!period && separation != centre - share_[other].position)) return;
      if (other == own ? is_lesser_way(separation) : turn(other) < turn(own))
        found.push_back({other, centre - separation});
    });
    std::ranges::sort(found, {}, [&](const Neighbour& each) { return length_of(each.position - centre); });
    found.resize(std::min(found.size(), most_neighbours));
  } else {
    for (Index other = std::max<Index>(own - few_blobs, 0); other < std::min(own + few_blobs, share_.size());
         ++other) {
      if (is_in_frame(other) && turn(other) < turn(own)) found.push_back({other, share_[other].position});
    }
  }
  found.push_back({own, centre});
  return found;
}

void SurfaceInverse::add_column(std::span<const Neighbour> points, bool has_wall) {
  const Index count = std::ssize(points);
  const auto width = [&](Index i) { return share_[points[i].blob].width; };
  // Each is a share of a blob's own mobility. The first keeps the shortest waves, which make little flow,
  // from getting large forces. The second is a uniform flow, which is thus left to the groups. A wall screens
  // it.
  constexpr double least_share = 0.1, most_uniform_share = 12, share_per_height = 0.2;
  const double height = has_wall ? std::max(points.back().position[2] / width(count - 1), 0.5) : infinity;
  const double uniform_share =
      has_group(points.back().blob) ? std::min(most_uniform_share, share_per_height * height) : 0;
  const double own = WideBlob::mobility(0, width(count - 1), width(count - 1)).isotropic;
  Eigen::MatrixXd mobility(3 * count, 3 * count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) {
      auto block = mobility.block<3, 3>(3 * i, 3 * j);
      block = blob_tensor(points[i].position, points[j].position, {width(i), width(j)}, has_wall);
      block.diagonal().array() += own * (uniform_share + (i == j ? least_share : 0));
    }
  }
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factors(mobility);
  if (factors.info() != Eigen::Success && (has_wall || count > 1))
    return add_column(has_wall ? points : points.last(1), false);
  for (const Neighbour& point : points) entries_.push_back({static_cast<std::int32_t>(point.blob), {}});
  for (int part = 0; part < 3; ++part) {
    const Eigen::VectorXd column =
        factors.matrixU().solve(Eigen::VectorXd::Unit(3 * count, 3 * count - 3 + part));
    for (Index i = 0; i < column.size(); ++i)
      entries_[entries_.size() - count + i / 3].weights[3 * part + i % 3] = static_cast<float>(column[i]);
  }
  ends_.push_back(entries_.size());
}

void SurfaceInverse::apply(std::span<const Triple> velocities, std::span<Triple> forces) {
  std::ranges::copy(velocities, velocities_.begin());
  share_.share(velocities_);
  std::ranges::fill(forces_, Triple{});
  const auto weights = [](const Entry& entry, int part) {
    return Triple{entry.weights[3 * part], entry.weights[3 * part + 1], entry.weights[3 * part + 2]};
  };
  std::size_t first = 0;
  for (const std::size_t end : ends_) {
    const std::span column = std::span(entries_).subspan(first, end - first);
    first = end;
    Triple sums{};
    for (const Entry& entry : column) {
      const Triple& velocity = velocities_[entry.blob];
      sums = sums + Triple{dot(weights(entry, 0), velocity), dot(weights(entry, 1), velocity),
                           dot(weights(entry, 2), velocity)};
    }
    for (const Entry& entry : column) {
      forces_[entry.blob] = forces_[entry.blob] + sums[0] * weights(entry, 0) + sums[1] * weights(entry, 1) +
                            sums[2] * weights(entry, 2);
    }
  }
  share_.collect(forces_);
  std::copy_n(forces_.begin(), forces.size(), forces.begin());
  if (of_groups_) add_groups(std::span(velocities_).first(forces.size()), forces);
}

/// A group moves at the mean velocity of its blobs, and they share its force by their areas.
void SurfaceInverse::add_groups(std::span<const Triple> velocities, std::span<Triple> forces) {
  std::vector<Triple> values(groups_->own());
  for (std::size_t own = 0; own < members_.size(); ++own) {
    const auto [group, share] = members_[own];
    if (share > 0) values[group] = values[group] + share * velocities[own];
  }
  if (has_all_groups_) ranks_.reduce(flattened(std::span(values)), MPI_SUM);
  of_groups_->apply(values, values);
  for (std::size_t own = 0; own < members_.size(); ++own) {
    const auto [group, share] = members_[own];
    if (share > 0) forces[own] = forces[own] + (weight_of_groups_ * share) * values[group];
  }
}

}  // namespace metachron
