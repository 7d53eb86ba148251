#include "physics/contact/force_memory.hpp"

#include <algorithm>
#include <cmath>

namespace metachron {

std::array<float, 2> ForceMemory::place_of(const Contact& contact) const {
  return {static_cast<float>(contact.node[0] % nodes_) + contact.share[0],
          static_cast<float>(contact.node[1] % nodes_) + contact.share[1]};
}

void ForceMemory::keep(std::span<const Contact> contacts) {
  for (auto& forces : rods_) forces.clear();
  for (const Contact& contact : contacts) {
    if (contact.force > 0)
      rods_[contact.node[0] / nodes_].push_back({contact.partner, place_of(contact), contact.force});
  }
  for (auto& forces : rods_) {
    while (std::ssize(forces) > most_in_record())
      forces.erase(std::ranges::min_element(forces, {}, &Force::size));
  }
}

void ForceMemory::hand_out(std::span<Contact> contacts) const {
  std::span<Contact> heirs;
  std::vector<std::array<float, 2>> places;
  for (Index rod = 0; rod < std::ssize(rods_); ++rod) {
    Partner partner = the_wall - 1;
    for (const Force& force : rods_[rod]) {
      if (std::exchange(partner, force.partner) != force.partner) {
        heirs = take_pairing(contacts, {rod, partner}, nodes_);
        places.clear();
        for (const Contact& contact : heirs) places.push_back(place_of(contact));
      }
      // A contact that is further off than this, in segments along both rods, is another one.
      float nearest = 0.25F * static_cast<float>(nodes_) + 2;
      Index heir = -1;
      for (Index i = 0; i < std::ssize(places); ++i) {
        const float distance =
            std::abs(places[i][0] - force.place[0]) + std::abs(places[i][1] - force.place[1]);
        if (distance < nearest) heir = i;
        nearest = std::min(nearest, distance);
      }
      if (heir >= 0) heirs[heir].force += force.size;
    }
  }
}

void ForceMemory::save(Index rod, std::span<double> record) const {
  std::ranges::fill(record, 0);
  auto number = record.begin();
  for (const auto& [partner, place, size] : rods_[rod])
    number = std::ranges::copy(std::array<double, 4>{size, static_cast<double>(partner), place[0], place[1]},
                               number)
                 .out;
}

void ForceMemory::load(Index rod, std::span<const double> record) {
  rods_[rod].clear();
  for (std::size_t i = 0; i < record.size() && record[i] > 0; i += 4) {
    rods_[rod].push_back({static_cast<Partner>(record[i + 1]),
                          {static_cast<float>(record[i + 2]), static_cast<float>(record[i + 3])},
                          static_cast<float>(record[i])});
  }
}

}  // namespace metachron
