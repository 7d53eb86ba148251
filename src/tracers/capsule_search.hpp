// Two searches among the capsules of all ranks, and of all periodic images, that reach into a box. Their
// constructors are collective.
#pragma once

#include "support/box_tree.hpp"
#include "tracers/capsules.hpp"

namespace metachron {

/// Finds those that sweep past a box of any size.
class SweptCapsules {
 public:
  SweptCapsules(const Ranks& ranks, const std::vector<Capsule>& own, const Box& box,
                const std::optional<Pair>& period);

  void find(const Box& box, std::vector<const Capsule*>& found) const;

 private:
  std::vector<Capsule> capsules_;
  BoxTree tree_;
};

/// Finds the one that a particle touches at the step's end, several times as fast.
class CapsuleCells {
 public:
  CapsuleCells(const Ranks& ranks, std::vector<Capsule> own, Box box, const std::optional<Pair>& period,
               double particle_radius);

  /// The centre's clearance from the nearest, if that is below the particle's radius. Otherwise it is no
  /// less.
  Clearance nearest(Triple centre) const;

 private:
  using Cell = std::array<Index, 3>;
  Cell cell_of(const Triple& point) const;
  std::size_t slot_of(const Cell& cell) const;

  std::vector<Capsule> capsules_;
  std::vector<Box> boxes_;  ///< that a centre must be within to touch each
  Box whole_;
  /// Along an axis on which the box is wider than the period, one period from `corner_` on stands for all.
  Pair corner_{}, periods_{};
  double per_side_ = 0;
  /// A hash table of cells: the capsules of slot s are the entries from starts_[s] up to starts_[s + 1].
  std::vector<std::uint32_t> starts_, entries_;
};

}  // namespace metachron
