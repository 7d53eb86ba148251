#pragma once

#include <algorithm>
#include <compare>
#include <utility>
#include <vector>

#include "support/types.hpp"

namespace metachron {

/// What a rod touches: a rod in one periodic image, or the wall, of which all other solids count as
/// parts. It does not depend on the ranks, and is a
/// whole number that a double holds exactly.
using Partner = Index;
inline constexpr Partner the_wall = -1;

/// Along each axis. A rod must not reach over more than half as many periods.
inline constexpr Index distinct_images = 2048;

inline Partner partner_of(Index number, Index image_x, Index image_y) {
  constexpr Index mask = distinct_images - 1;
  return (number * distinct_images + (image_x & mask)) * distinct_images + (image_y & mask);
}
inline Index number_of(Partner partner) {
  return partner / (distinct_images * distinct_images);
}

/// Two points that may press on each other: one of an own rod, and one of its partner.
struct Contact {
  Partner partner;
  /// For each point, the node before it among all rods' nodes, and its share of the way to the next.
  std::array<std::int32_t, 2> node;
  std::array<float, 2> share;
  std::array<float, 3> normal;  ///< of the force on the first; twice as long at the wall
  float gap;                    ///< along the normal at the step's end, beyond the least that is to be kept
  float force = 0;
};

/// A contact with a solid has no second node. In its place stands −1, or this if the solid is a free body.
inline std::int32_t node_of_body(int body) {
  return -2 - body;
}
/// The free body that a contact presses on, or else −1.
inline int free_body_of(const Contact& contact) {
  return std::max(-2 - contact.node[1], -1);
}

/// An own rod and a partner. Lists of contacts are in this order.
struct Pairing {
  Index rod;
  Partner partner;

  auto operator<=>(const Pairing&) const =
      default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14
};

/// `nodes` is a rod's count of them.
inline Pairing pairing_of(const Contact& contact, int nodes) {
  return {contact.node[0] / nodes, contact.partner};
}

/// Splits the contacts of a pairing off the front of a list, and drops those before them.
template <class Item>
std::span<Item> take_pairing(std::span<Item>& list, const Pairing& pairing, int nodes) {
  const Index first_node = pairing.rod * nodes;
  const auto is_before = [&](const Contact& contact, Partner partner) {
    return contact.node[0] < first_node ||
           (contact.node[0] < first_node + nodes && contact.partner < partner);
  };
  while (!list.empty() && is_before(list.front(), pairing.partner)) list = list.subspan(1);
  std::size_t count = 0;
  while (count < list.size() && is_before(list[count], pairing.partner + 1)) ++count;
  return std::exchange(list, list.subspan(count)).first(count);
}

}  // namespace metachron
