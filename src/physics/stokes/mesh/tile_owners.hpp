#pragma once

#include <map>
#include <optional>

#include "parallel/ranks.hpp"
#include "physics/stokes/mesh/nodes.hpp"

namespace metachron {

/// Which rank works on each tile of a grid. Only tiles that hold points have an owner, so a patchy carpet's
/// work is shared as evenly as a full one's. No result depends on who owns a tile.
class TileOwners {
 public:
  /// How many of this rank's nodes lie in each tile.
  using Claims = std::map<Node, Index>;

  /// Collective. Deals the tiles anew if a claimed one has no owner, which soon stops happening. Each rank
  /// gets about as many, and if possible those that it has the most nodes in. `has_other_work` gives the
  /// ranks that count as having a tile already, once for each such tile.
  void cover(const Ranks& ranks, const Claims& claims,
             const std::function<std::vector<int>()>& has_other_work);

  std::optional<int> of(const Node& tile) const {
    const auto found = owners_.find(tile);
    return found == owners_.end() ? std::nullopt : std::optional(found->second);
  }
  /// The owner of each tile of the last deal.
  const std::vector<int>& at_work() const { return at_work_; }

 private:
  std::map<Node, int> owners_;
  std::vector<int> at_work_;
};

}  // namespace metachron
