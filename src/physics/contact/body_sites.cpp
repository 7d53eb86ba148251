#include "physics/contact/body_sites.hpp"

#include <utility>

namespace metachron {

using namespace triples;

float give_of(const Contact& contact, int side, std::span<const NodeCompliance> nodes) {
  const float x = contact.normal[0], y = contact.normal[1], z = contact.normal[2];
  // Along a rod, or across a plane to which it is held, the compliance is lost in the rounding.
  const auto at_node = [&](Index node) {
    constexpr float rounding = 1e-5F;
    const auto& [xx, xy, xz, yy, yz, zz] = nodes[node];
    const float along_normal = x * (xx * x + 2 * (xy * y + xz * z)) + y * (yy * y + 2 * yz * z) + zz * z * z;
    return std::sqrt(std::abs(along_normal) + rounding * std::abs(xx + yy + zz));
  };
  const float share = contact.share[side];
  return (1 - share) * at_node(contact.node[side]) + share * at_node(contact.node[side] + 1);
}

void BodySites::follow(const MovingBases& bases, const Paths& paths, double drag_unit) {
  bases_ = &bases;
  paths_ = &paths;
  drag_unit_ = drag_unit;
  carriers_.assign(paths.own_rods, -1);
  for (Index rod = 0; bases.kind() == RodBase::carried && rod < paths.own_rods; ++rod)
    carriers_[rod] = bases.carrier(rod);
}

Triple BodySites::arm_of(const Contact& contact) const {
  const int body = free_body_of(contact);
  const Triple point = paths_->point_of(paths_->end, contact.node[0], contact.share[0]);
  return paths_->bodies.image_near(body, point) - paths_->bodies_at_end[body].position;
}

/// A contact within one swimmer puts no net load on it, and so moves it only by what its rods lag.
void BodySites::find_gives(std::span<const Contact> contacts, GhostRods& ghosts,
                           std::span<std::array<float, 2>> of_rods) {
  constexpr float room_for_lag = 1.25F;
  ghosts.share(carriers_, 1);
  if (bases_->kind() == RodBase::carried) ghosts.share(compliances_, paths_->nodes());
  sides_.resize(contacts.size());
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    const Contact& contact = contacts[i];
    const auto on_rod = [&](int side) {
      const int body = carriers_[contact.node[side] / paths_->nodes()];
      return Side{body, body < 0 ? 0 : give_of(contact, side, compliances_)};
    };
    auto& [own, other] =
        sides_[i] = {on_rod(0), contact.partner == the_wall ? Side{free_body_of(contact), 0} : on_rod(1)};
    if (contact.partner == the_wall && other.body >= 0) {
      const SixVector load =
          SixVector{{contact.normal[0], contact.normal[1], contact.normal[2]}, {}}.load_from(arm_of(contact));
      other.give =
          static_cast<float>(std::sqrt(drag_unit_ * load.dot(bases_->bodies()->mobility(other.body) * load)));
    }
    if (own.body < 0 || own.body != other.body) continue;
    own.give = other.give = 0;
    for (float& give : of_rods[i]) give *= room_for_lag;
  }
}

float BodySites::compliance(std::size_t contact) const {
  const auto& [own, other] = sides_[contact];
  return own.give * own.give + other.give * other.give;
}

std::vector<float> BodySites::bounds(const Ranks& ranks, std::span<const std::int32_t> chosen,
                                     const float* weights) const {
  std::vector<double> sums(bases_->bodies()->size() + 1);
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    for (const auto& [body, give] : sides_[chosen[i]]) sums[body + 1] += give * weights[i];
  }
  ranks.reduce(sums, MPI_SUM);
  std::vector<float> parts(chosen.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    for (const auto& [body, give] : sides_[chosen[i]]) parts[i] += give * static_cast<float>(sums[body + 1]);
  }
  return parts;
}

Index BodySites::number_nodes(std::span<const Contact> contacts, std::span<const std::int32_t> chosen,
                              Index first, std::span<ContactSite> sites) {
  first_node_ = first;
  nodes_.clear();
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    const Contact& contact = contacts[chosen[i]];
    if (free_body_of(contact) < 0) continue;
    sites[i].node[1] = static_cast<std::int32_t>(first + std::ssize(nodes_));
    nodes_.push_back({free_body_of(contact), arm_of(contact)});
  }
  return std::ssize(nodes_);
}

void BodySites::take_loads(std::span<Double4> sums, double unit, std::span<SixVector> loads) const {
  for (Index i = 0; i < std::ssize(nodes_); ++i) {
    const auto [x, y, z, unused] = std::exchange(sums[first_node_ + i], {}).parts;
    loads[nodes_[i].body] += SixVector{unit * Triple{x, y, z}, {}}.load_from(nodes_[i].arm);
  }
}

void BodySites::give_motion(std::span<Float4> motion) const {
  for (Index i = 0; i < std::ssize(nodes_); ++i) {
    const Triple velocity = bases_->answer_of_bodies()[nodes_[i].body].motion_at(nodes_[i].arm).linear;
    for (int c = 0; c < 3; ++c) motion[first_node_ + i][c] = static_cast<float>(velocity[c]);
  }
}

}  // namespace metachron
