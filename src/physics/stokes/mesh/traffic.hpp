#pragma once

#include <map>
#include <optional>

#include "parallel/ghosts.hpp"
#include "physics/stokes/mesh/pieces.hpp"
#include "physics/stokes/mesh/tiling.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// The traffic between the blocks that ranks hold of a grid, and the owners of its tiles.
template <class Number>
class Traffic {
 public:
  using OwnerOf = std::function<std::optional<int>(const Node& tile)>;

  explicit Traffic(Index width) : width_(width) {}

  /// Collective. Tiles without an owner are left out.
  void connect(const Ranks& ranks, const Tiling& tiling, bool with_halos, const OwnerOf& owner_of,
               std::span<const NamedBlock> blocks);

  /// This rank's tiles that see anything.
  const std::map<Node, std::vector<Piece>>& tiles() const { return tiles_; }

  /// For the blocks of the array `own`.
  template <class Value>
  Pieces<Value> pieces(const Node& tile, Value* own) {
    const auto found = tiles_.find(tile);
    return {found == tiles_.end() ? std::span<const Piece>() : found->second, own, values_.data(), width_};
  }

  // These are collective, and are the stages of an exchange of Ghosts.
  void begin_sending(const Number* own) { ghosts_->begin_share(own, values_.data(), width_); }
  void begin_fetching(Number* own) { ghosts_->begin_take_back(values_.data(), own, width_); }
  void wait_for_arrivals() { ghosts_->wait_for_arrivals(); }
  void wait() { ghosts_->wait(); }

 private:
  Index width_;
  std::optional<Ghosts> ghosts_;
  std::map<Node, std::vector<Piece>> tiles_;
  AlignedVector<Number> values_;  ///< of the ghosts
};

}  // namespace metachron
