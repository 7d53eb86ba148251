// Makes a long step a full Newton step.
//
// The sweep solves A ċ = b, in which the loads and the joints' moments point as they do at a guess of the
// step's end. If the step is longer than the time in which the loads turn the rod, it errs by more than the
// guess did, and never comes to rest. With J for the stiffness that A leaves out, and d for the sweep's rates
// less the guess's, Newton's method adds the z of (A + β J) z = −β J d. Since z vanishes with d, neither a
// shape at rest nor the order of the scheme depends on how exact A and J are.
//
// J is not symmetric, so this takes a sweep of its own. Such steps are few, and it takes one rod at a time.
#pragma once

#include "rod/pack.hpp"
#include "rod/root.hpp"

namespace metachron {

/// The rows of the table, laid out like a pack, through which a kernel hands over a step. Each entry has the
/// rows of a rotation.
struct NewtonLayout {
  enum Entry {
    guess,   ///< each joint's c
    moment,  ///< its m, as the sweep found it
    rate,    ///< in: d; out: z
    entries
  };

  static Index row(Index joint, Entry entry, int spin_rows) { return (joint * entries + entry) * spin_rows; }
};

/// For one rod's column of that table, and BDF2's β.
void find_newton_correction(const Chain& chain, const RodPlace& place, double beta, Column<double> table);

}  // namespace metachron
