#pragma once

#include "physics/contact/contact.hpp"
#include "physics/contact/ghost_rods.hpp"
#include "physics/contact/paths.hpp"
#include "physics/contact/solver_kernels.hpp"
#include "physics/moving_bases.hpp"

namespace metachron {

/// A node's compliance: xx, xy, xz, yy, yz and zz.
using NodeCompliance = std::array<float, 6>;

/// The root of the compliance along a contact's normal at one of its points, or a little more.
float give_of(const Contact& contact, int side, std::span<const NodeCompliance> nodes);

/// What free bodies add to a ForceSolver. A body gives way where a rod presses on it, and so do all rods that
/// it carries. Each point at which it is pressed becomes a further node of the solver.
class BodySites {
 public:
  /// Both must last for the step. The unit of drag is that of the solver's factors.
  void follow(const MovingBases& bases, const Paths& paths, double drag_unit);

  /// Of the own rods' nodes, to fill in: the part of their compliance that their carriers add.
  std::vector<NodeCompliance>& compliances() { return compliances_; }
  /// Collective. Finds the bodies' gives, and makes room in those of the rods for what they leave out.
  void find_gives(std::span<const Contact> contacts, GhostRods& ghosts,
                  std::span<std::array<float, 2>> of_rods);
  float compliance(std::size_t contact) const;
  /// Collective. What the bodies add to the bound on each chosen contact's step, for these weights.
  std::vector<float> bounds(const Ranks& ranks, std::span<const std::int32_t> chosen,
                            const float* weights) const;

  /// Gives the chosen contacts that press on bodies their nodes, from `first` on. Returns how many there are.
  Index number_nodes(std::span<const Contact> contacts, std::span<const std::int32_t> chosen, Index first,
                     std::span<ContactSite> sites);
  /// Takes the forces out of those nodes' sums, and adds `unit` times their loads.
  void take_loads(std::span<Double4> sums, double unit, std::span<SixVector> loads) const;
  /// That of the bases' last answer.
  void give_motion(std::span<Float4> motion) const;

 private:
  struct Side {
    int body;  ///< or −1
    float give;
  };
  struct Node {
    int body;
    Triple arm;
  };

  Triple arm_of(const Contact& contact) const;

  const MovingBases* bases_ = nullptr;
  const Paths* paths_ = nullptr;
  double drag_unit_ = 1;
  std::vector<NodeCompliance> compliances_;
  std::vector<int> carriers_;  ///< of the own rods and the ghosts
  std::vector<std::array<Side, 2>> sides_;
  Index first_node_ = 0;
  std::vector<Node> nodes_;
};

}  // namespace metachron
