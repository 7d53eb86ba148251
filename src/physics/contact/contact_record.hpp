#pragma once

#include "physics/contact/contact_search.hpp"
#include "physics/contact/force_memory.hpp"
#include "physics/coupled_rods.hpp"

namespace metachron {

/// What the last step has left of contact: for the next step, the output and checkpoints. A contact counts
/// for the rod that it belongs to.
class ContactRecord {
 public:
  ContactRecord(Index rods, int segments);

  static double bytes_per_rod(int segments);

  /// Collective.
  void note_start(ContactSearch& search, const RodSource& rods);
  /// `search` has found the rods where the step ends.
  void note_step(const ContactSearch& search, std::span<const Contact> contacts,
                 std::span<const Triple> node_forces, double usual_step);

  /// Adds the work that these forces have done in a step, given the midpoints' velocities.
  void note_work(std::span<const Triple> node_forces, std::span<const SixVector> body_loads,
                 const CoupledRods& rods);

  const ForceMemory& memory() const { return memory_; }
  const std::vector<Triple>& node_forces() const { return node_forces_; }
  /// The longest of the recent steps. A rank without rods does not know it after a restart.
  double usual_step() const { return usual_step_; }
  /// The own rods on which more or fewer of these contacts press than did.
  double changed_rods(std::span<const Contact> contacts) const;

  /// The own rods on whose nodes these forces press, or the last step's did.
  std::vector<Index> pressed_rods(std::span<const Triple> node_forces) const;

  void sample(Index local, RodSample& rod) const;
  std::vector<TermColumn> columns() const;
  std::vector<TermField> fields() const;
  std::vector<TermState> states();

 private:
  std::vector<double> count(std::span<const Contact> contacts) const;

  int nodes_;
  ForceMemory memory_;
  std::vector<Triple> node_forces_;
  std::vector<double> counts_, least_distances_, works_;
  double usual_step_ = 0;
};

}  // namespace metachron
