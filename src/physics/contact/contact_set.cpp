#include "physics/contact/contact_set.hpp"

#include <algorithm>
#include <unordered_map>

#include "support/triples.hpp"

namespace metachron {
namespace {

double distance_along_normal(const Paths& paths, const Contact& contact) {
  using namespace triples;
  const auto point = [&](int side) {
    return between(paths.end[contact.node[side]], paths.end[contact.node[side] + 1], contact.share[side]);
  };
  const Triple normal{contact.normal[0], contact.normal[1], contact.normal[2]};
  if (const int body = free_body_of(contact); body >= 0) {
    const auto in = [&](const std::vector<Triple>& nodes) {
      return paths.point_of(nodes, contact.node[0], contact.share[0]);
    };
    return dot(normal, paths.seen_by(body, paths.bodies_at_end[body], in(paths.end), in(paths.start)));
  }
  return dot(normal, contact.partner == the_wall ? point(0) : point(0) - point(1));
}

}  // namespace

void ContactSet::start(const Paths& paths, std::span<const Contact> found, const ForceMemory& memory) {
  contacts_.assign(found.begin(), found.end());
  memory.hand_out(contacts_);
  note_gaps(paths);
}

void ContactSet::note_gaps(const Paths& paths) {
  offsets_.resize(contacts_.size());
  for (std::size_t i = 0; i < contacts_.size(); ++i)
    offsets_[i] = contacts_[i].gap - distance_along_normal(paths, contacts_[i]);
  ghost_numbers_.assign(paths.numbers.begin() + paths.own_rods, paths.numbers.begin() + paths.rods());
}

/// Within a step, ghosts are added but never dropped.
void ContactSet::follow_ghosts(const Paths& paths) {
  if (paths.ghosts == std::ssize(ghost_numbers_)) return;
  std::unordered_map<Index, Index> rod_of;
  for (Index rod = paths.own_rods; rod < paths.rods(); ++rod) rod_of[paths.numbers[rod]] = rod;
  for (Contact& contact : contacts_) {
    if (contact.node[1] < paths.own_rods * paths.nodes()) continue;
    const Index first = rod_of.at(number_of(contact.partner)) * paths.nodes();
    contact.node[1] = static_cast<std::int32_t>(first + contact.node[1] % paths.nodes());
  }
}

bool ContactSet::renew(const Paths& paths, std::span<const Contact> found, double slack, bool may_release) {
  constexpr double deep = 0.75, clear = 1.5;
  follow_ghosts(paths);
  for (std::size_t i = 0; i < contacts_.size(); ++i)
    contacts_[i].gap = static_cast<float>(offsets_[i] + distance_along_normal(paths, contacts_[i]));

  const auto nodes = static_cast<int>(paths.nodes());
  bool has_released = false;
  merged_.clear();
  for (std::span<const Contact> kept = contacts_; !kept.empty() || !found.empty();) {
    const bool kept_is_next = found.empty() || (!kept.empty() && pairing_of(kept.front(), nodes) <
                                                                     pairing_of(found.front(), nodes));
    const Pairing pairing = pairing_of(kept_is_next ? kept.front() : found.front(), nodes);
    const auto earlier = take_pairing(kept, pairing, nodes), later = take_pairing(found, pairing, nodes);

    const bool releases = may_release && pairing.partner != the_wall &&
                          std::ranges::any_of(earlier, [](const Contact& c) { return c.force > 0; }) &&
                          std::ranges::all_of(later, [&](const Contact& c) { return c.gap > clear * slack; });
    has_released |= releases;
    if (!releases) merged_.insert(merged_.end(), earlier.begin(), earlier.end());
    for (const Contact& contact : later) {
      if (releases || earlier.empty() || contact.gap < -deep * slack) merged_.push_back(contact);
    }
  }
  std::swap(contacts_, merged_);
  note_gaps(paths);
  return has_released;
}

}  // namespace metachron
