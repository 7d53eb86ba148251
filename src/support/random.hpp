#pragma once

#include "support/types.hpp"

namespace metachron {

/// A number in [0, 1) that depends on its arguments alone, so any rank can draw any item's, on any machine.
/// The mixing is that of SplitMix64.
inline double uniform_random(Index seed, Index item, Index purpose) {
  std::uint64_t bits = 0;
  for (const Index word : {seed, item, purpose}) {
    bits += static_cast<std::uint64_t>(word) + 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    bits ^= bits >> 31;
  }
  return static_cast<double>(bits >> 11) * 0x1p-53;
}

}  // namespace metachron
