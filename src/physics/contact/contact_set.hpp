#pragma once

#include "physics/contact/force_memory.hpp"
#include "physics/contact/paths.hpp"

namespace metachron {

/// The contacts that the passes of one step have gathered, in the order of their rods and partners.
///
/// A contact keeps its points and its normal. If each pass replaced them by those of the latest geometry, a
/// rod that slides round another would lose its contact, spring back through it, and so on forever.
class ContactSet {
 public:
  std::span<Contact> contacts() { return contacts_; }

  /// Starts from these, with the forces in `memory`.
  void start(const Paths& paths, std::span<const Contact> found, const ForceMemory& memory);

  /// Brings the gaps up to date with the paths' ends, and adds those `found` there that overlap by about
  /// `slack` or more. If `may_release`, two rods that press on each other from further apart than that have
  /// their contacts replaced. Returns whether any did.
  bool renew(const Paths& paths, std::span<const Contact> found, double slack, bool may_release);

 private:
  void follow_ghosts(const Paths& paths);
  void note_gaps(const Paths& paths);

  std::vector<Contact> contacts_, merged_;
  std::vector<double> offsets_;       ///< each gap, less the part that depends on the ends
  std::vector<Index> ghost_numbers_;  ///< as the contacts know them
};

}  // namespace metachron
