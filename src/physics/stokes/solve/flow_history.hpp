#pragma once

#include <vector>

#include "parallel/ranks.hpp"
#include "support/types.hpp"

namespace metachron {

/// The last few steps' ambient flows at this rank's segments, from which the next is guessed.
///
/// They are kept as divided differences, the terms of Newton's polynomial. Rods that sweep past each other
/// make the higher terms noisy, and long steps make them wrong. So each term has a weight, the one that would
/// have best foretold the last step, in the sense of least squares over the whole carpet.
class FlowHistory {
 public:
  FlowHistory(const Ranks& ranks, Index rods, int segments);

  /// Of one rod.
  static Index record_size(int segments) { return header_size + Index{3} * depth * segments; }
  void save(Index rod, std::span<double> record) const;
  void load(Index rod, std::span<const double> record);
  /// For a rod of which only the last values are known.
  void start(Index rod, std::span<const double> flow);

  /// Leaves only the last values, as after a sudden change.
  void forget() { known_ = std::min(known_, 1); }

  void extrapolate(double step, std::span<Triple> guess) const;

  /// Collective.
  void record(double step, std::span<const Triple> flow);

 private:
  static constexpr int depth = 4, terms = depth - 1, header_size = 1 + 2 * terms;
  using PerTerm = std::array<double, terms>;

  PerTerm newton_factors(double step) const;
  void fit_weights(double step, std::span<const Triple> values);

  Ranks ranks_;
  int segments_;
  int known_ = 0;   ///< solutions
  PerTerm ages_{};  ///< of the solutions, newest first
  PerTerm weights_;
  std::array<std::vector<Triple>, depth> differences_;
};

}  // namespace metachron
