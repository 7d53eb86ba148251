#pragma once

#include "carpet/carpet.hpp"
#include "carpet/rod_source.hpp"
#include "physics/contact/ghost_rods.hpp"
#include "physics/contact/rod_pair.hpp"
#include "physics/contact/solids.hpp"
#include "physics/moving_bases.hpp"

namespace metachron {

/// Finds the contacts of this rank's rods with each other, with other ranks' rods, and with the wall. A
/// contact belongs to the rod with the lower number.
class ContactSearch {
 public:
  ContactSearch(const Carpet& carpet, const Physics& physics);

  /// The own rods' nodes, to fill in. Each must be followed by `shift`.
  using Nodes = std::vector<Triple> Paths::*;
  std::span<Triple> own(Nodes nodes) {
    return std::span(paths_.*nodes).first(paths_.own_rods * paths_.nodes());
  }
  /// Moves the tubes of spatial rods by a hair, in a seeded way, so that no two meet exactly head-on.
  void shift(Nodes nodes);
  /// If bases or bodies move: takes their start, and the share `aim` of their way to the guess; and their
  /// end.
  void follow(const MovingBases& bases, double aim);
  void follow_end(const MovingBases& bases);

  /// Starts a step. Its searches add ghosts, but drop none.
  void begin();
  /// Collective. Finds the contacts at `aim`, with the gaps that they have at the end.
  void find(Nodes aim, const GapAims& aims);
  /// Collective. The same for rods that stand still as they are.
  void find_at_rest(const RodSource& rods);

  /// In the order of their rods and partners.
  std::span<const Contact> contacts() const { return contacts_; }
  const Paths& paths() const { return paths_; }
  GhostRods& ghosts() { return *ghosts_; }

  /// Each own rod's least distance from its partners at the aim, as a share of that at which they touch.
  std::span<const double> least_distances() const { return least_distances_; }
  /// Collective. Whether no rods pierce each other on their way to the aim, or overlap too much there.
  bool is_allowed() const;
  /// Collective. Names the two that are worst off.
  std::string name_closest() const;

  /// The largest overlap that is allowed where tubes are thinnest.
  double allowed_overlap() const;

  /// Shares of the distance at which tubes touch.
  static constexpr double reach = 1.25;

 private:
  void note(Index rod, Partner partner, const Closeness& closeness);

  const Carpet& carpet_;
  ContactSettings settings_;
  Paths paths_;
  double least_radius_;  ///< of any rod
  std::vector<Triple> tip_shifts_;
  std::vector<Box> reaches_;
  std::optional<GhostRods> ghosts_;
  StretchSearch stretches_;
  SegmentSearch segments_;
  std::vector<Contact> contacts_;
  std::vector<double> least_distances_;
  struct Closest {
    double distance;  ///< zero if they pierce each other
    Index number;
    Partner partner;
  } closest_{};
};

}  // namespace metachron
