#pragma once

#include <cstddef>
#include <vector>

#include "parallel/ranks.hpp"
#include "support/rectangle.hpp"

namespace metachron {

/// Copies of the other ranks' rods that reach over this rank's, in any periodic image. Arrays have a row for
/// each own rod, and then for each ghost. Rows travel only between ranks whose rods are that close.
///
/// All members but the accessors are collective.
class GhostRods {
 public:
  /// A rod's shadow is the part of the wall over which it may touch anything.
  GhostRods(const Ranks& ranks, std::span<const Rectangle> shadows, const std::optional<Pair>& period);

  Index own_rods() const { return own_rods_; }
  Index all_rods() const { return all_rods_; }

  /// The same rods, of which only the ghosts that are `needed` have their rows exchanged.
  GhostRods narrowed(std::span<const char> needed);

  /// Fills in the ghosts' rows of `width` items, and makes room for them.
  template <class Vector>
  void share(Vector& items, Index width) {
    if (std::ssize(items) < all_rods_ * width) items.resize(all_rods_ * width);
    share_bytes(reinterpret_cast<std::byte*>(items.data()), width * sizeof(items[0]));
  }

  /// Moves the ghosts' rows to their owners, which add them to their own.
  void collect(std::span<double> values, Index width);

 private:
  struct Neighbour {
    int rank;
    std::vector<Index> rods{};    ///< ours, of which it has ghosts
    std::vector<Index> ghosts{};  ///< of its rods
    std::vector<std::byte> outgoing{}, incoming{};
  };
  using Rows = std::vector<Index> Neighbour::*;

  /// Leaves each neighbour's rows `from` in the buffer that comes in for the rows `to`.
  void send(const std::byte* rows, Index row_bytes, Rows from, Rows to);
  void share_bytes(std::byte* rows, Index row_bytes);
  void wait();

  Ranks ranks_;
  Index own_rods_, all_rods_;
  std::vector<Neighbour> neighbours_;
  std::vector<MPI_Request> requests_;
};

}  // namespace metachron
