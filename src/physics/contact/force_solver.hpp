#pragma once

#include "physics/contact/body_sites.hpp"

namespace metachron {

/// Finds the contacts' forces λ, for which the gaps g = g₀ + J C Jᵀ λ obey g ≥ 0, λ ≥ 0 and g λ = 0. J takes
/// the nodes' motion to the gaps, and C is each rod's compliance over the step.
///
/// The method is Nesterov's accelerated projected gradient. Its steps come from a bound that is local to each
/// rod, so an iteration needs no inner product, and does not slow down as more contacts open and close. Terms
/// in single precision are summed in double, where their order is as good as irrelevant, and so are the
/// ranks.
///
/// All members but the constructor and `factors` are collective.
class ForceSolver {
 public:
  static constexpr int most_iterations = 400;

  ForceSolver(const Ranks& ranks, Index rods, int segments, Freedom freedom);

  /// For a sweep to fill in, with a unit of drag near the impedance of a tip.
  RodFactors& factors() { return factors_; }
  /// After that sweep, in a step with this β.
  void take_factors(double beta);
  /// After that, if bases or bodies move. Both must last for the step.
  void follow(MovingBases& bases, const Paths& paths);
  /// This rank's part of the loads on the free bodies that go with the nodes' forces.
  std::span<const SixVector> body_loads() const { return body_loads_; }
  void release_bodies() { std::ranges::fill(body_loads_, SixVector{}); }

  /// The largest overlap, or gap across which a force acts that would move the rods by as much.
  double misfit(std::span<const Contact> contacts, GhostRods& ghosts);

  /// After `misfit`: improves the contacts' forces until it is below `tolerance`, or no longer worth the
  /// effort. `node_forces` are those under which the gaps were measured, and are replaced. Returns the
  /// iterations.
  int solve(std::span<Contact> contacts, GhostRods& ghosts, double tolerance, std::span<Triple> node_forces);

  /// After `misfit`: prepares a linear model in which the contacts that press keep their gaps.
  void hold(std::span<const Contact> contacts, GhostRods& ghosts);
  /// As Restraint's members, in that model. With n iterations, it holds chains of about n/4 rods.
  void answer(std::span<Triple> velocities, int iterations);
  void keep_answer(double factor, std::span<Contact> contacts, std::span<Triple> node_forces);

 private:
  bool do_bases_move() const { return bases_ != nullptr && bases_->kind() != RodBase::clamped; }
  float compliance_of(std::size_t contact) const;
  void find_compliances(bool with_bases, std::vector<NodeCompliance>& nodes);
  void find_compliances();
  void find_gives(std::span<const Contact> contacts);
  void set_up(std::span<const Contact> contacts, GhostRods& ghosts);
  void find_moving(GhostRods& ghosts);
  void move_rods();
  void move_bases();
  void bound_steps();
  void add_node_forces(double unit, std::span<Triple> node_forces);

  Ranks ranks_;
  int nodes_;  ///< of a rod
  RodFactors factors_;
  double stiffness_ = 1;  ///< the force per length for which the factors' compliances are 1
  bool has_compliances_ = false;
  std::vector<NodeCompliance> compliances_;  ///< of each node, with any carrier held

  /// For each side of a contact: the root of its compliance along the normal, or a little more.
  std::vector<std::array<float, 2>> gives_;
  std::vector<std::int32_t> chosen_;  ///< the contacts that the columns hold
  std::optional<GhostRods> ghosts_;   ///< that those need
  /// The wall is a rod that does not move, after the ghosts.
  std::vector<std::array<std::int32_t, 2>> rods_;
  std::vector<ContactSite> sites_;
  AlignedVector<float> numbers_;
  std::vector<std::int32_t> pressing_;
  ContactColumns columns_{};
  std::vector<Float4> given_forces_, motion_;
  std::vector<Double4> sums_;
  std::vector<double> loads_;   ///< of each rod, for the steps' bound
  std::vector<char> may_move_;  ///< for each pack
  AlignedVector<float> field_, scratch_;

  MovingBases* bases_ = nullptr;
  std::optional<BodySites> bodies_;
  std::vector<SixVector> body_loads_, given_body_loads_;
  AlignedVector<float> base_, kept_forces_;  ///< the second has all packs' fields
};

}  // namespace metachron
