#pragma once

#include "parallel/rank_tree.hpp"

namespace metachron {

/// Deals out points that may lie anywhere, so that each rank gets about as many, in a compact block. At each
/// fork of the ranks' tree, their box is cut across its longest side.
class Regrouping {
 public:
  /// Collective.
  Regrouping(const Ranks& ranks, std::vector<Triple> points);

  const std::vector<Triple>& points() const { return points_; }
  /// Collective. Turns a value for each of those into one for each point that this rank gave.
  std::vector<Triple> send_home(std::vector<Triple> values) const;

 private:
  /// What happened at one fork.
  struct Trade {
    std::vector<bool> has_left;       ///< for each point that was here before
    std::vector<std::size_t> counts;  ///< of the points that came from each partner
  };

  std::vector<bool> choose_leaving(std::size_t depth) const;

  RankTree tree_;
  std::vector<Triple> points_;
  std::vector<Trade> trades_;
};

}  // namespace metachron
