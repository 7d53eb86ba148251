// The paper's purely numerical scheme on the full rod: central differences in space, forward Euler in time.
// Mass, drag and loads are lumped at the nodes, which allows steps three times as long as integrating them.
//
//   segment  n = T t + t × δM / h,   ω = t × δv / h + (δM · t / (h ζ_spin) + flow's spin · t) t,   dq/dt = ½
//   ω q node     h ρA dv/dt = δn − h Z (v − flow) + h f
//
// The tension T is the multiplier that holds t · δv = 0, from a tridiagonal system. So a step costs O(N), and
// no stretching wave limits it. Without mass, the node's equation gives v itself.
#pragma once

#include <memory>

#include "steppers/baselines/recurrence.hpp"
#include "steppers/problem.hpp"

namespace metachron::baseline {

/// Why this scheme cannot run a problem: the deck's keys at fault, and a message with the cure.
struct Objection {
  std::vector<std::string> keys;
  std::string message;
};
std::vector<Objection> objections_to_explicit_rod(const Problem& problem);

/// Throws Error (bad_input) with the first objection.
std::unique_ptr<Recurrence> make_explicit_rod(const Problem& problem);

}  // namespace metachron::baseline
