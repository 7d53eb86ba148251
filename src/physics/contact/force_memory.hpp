#pragma once

#include <span>

#include "physics/contact/contact.hpp"

namespace metachron {

/// The forces of earlier contacts, from which the next solve starts. Contacts slide along the rods, so each
/// force goes to the nearest new contact with the same partner.
class ForceMemory {
 public:
  ForceMemory(Index rods, int segments) : nodes_(segments + 1), rods_(rods) {}

  /// Forgets a rod's weakest forces, if its record cannot hold them all.
  void keep(std::span<const Contact> contacts);
  /// Sets the contacts' forces.
  void hand_out(std::span<Contact> contacts) const;

  Index record_size() const { return 4 * most_in_record(); }
  void save(Index rod, std::span<double> record) const;
  void load(Index rod, std::span<const double> record);

 private:
  struct Force {
    Partner partner;
    std::array<float, 2> place;  ///< on each rod, in segments from its root
    float size;
  };

  Index most_in_record() const { return Index{2} * nodes_; }
  std::array<float, 2> place_of(const Contact& contact) const;

  int nodes_;
  std::vector<std::vector<Force>> rods_;
};

}  // namespace metachron
