// The loads under which the closed form, moving at the drive's target tempo, solves (1) and (2) exactly.
// The contact force is free to choose; we take the elastic shear force, J n = EI ∂s κ. Then
//
//   f = ρA ∂t υ + (ζ + γ) υ − ∂s n,   l = ρI ∂t ω − η ∂s ∂t κ,
//
// and both ends carry this n and m = EI κ + η ∂t κ. The loads are fixed in space and depend on time alone.
// γ is the motor's damping, which only the steady drive has.
#pragma once

#include "paper/table.hpp"
#include "paper/whirl.hpp"

namespace metachron::paper {

struct PointLoads {
  Complex force;           ///< f
  Complex couple;          ///< l
  Complex contact_force;   ///< n
  Complex contact_moment;  ///< m
};

PointLoads target_loads(const ReducedProblem& problem, const Whirl& whirl, double s, double clock);

/// Where the two components of each lumped load are in one array.
struct LoadLayout {
  int segments = 0;

  /// f times the node's span, and at an end the force applied there.
  static int force(int node) { return 2 * node; }
  /// l times the segment's length.
  int couple(int segment) const { return 2 * (segments + 1 + segment); }
  /// The moments applied at the ends: −m(0) and m(L).
  int base_moment() const { return couple(segments); }
  int tip_moment() const { return base_moment() + 2; }
  int size() const { return tip_moment() + 2; }

  /// 1 for the entries of the forces, and `rest` for the others.
  std::vector<double> units(double rest) const {
    std::vector<double> result(size(), rest);
    std::fill_n(result.begin(), couple(0), 1.0);
    return result;
  }
};

/// The lumped loads over one beat, as functions of the rod's clock.
Table tabulate_loads(const ReducedProblem& problem, const Whirl& whirl);

}  // namespace metachron::paper
