#pragma once

#include <vector>

#include "rod/settings.hpp"

namespace metachron {

/// What `rod.flaw` adds to each joint's rotation in the starting shape of the rod with this number. The bend
/// is smooth and random, and moves a straight rod's nodes by at most `rod.flaw` rod lengths.
std::vector<Triple> flaw_rotations(const RodSettings& rod, Index seed, Index number);

/// All that is added to a straight or preferred start: a given shape, and the flaw. It may throw Error.
std::vector<Triple> starting_bend(const RodSettings& rod, Index seed, Index number);

inline bool has_starting_bend(const RodSettings& rod) {
  return rod.flaw > 0 || rod.start == RodStart::given;
}

}  // namespace metachron
