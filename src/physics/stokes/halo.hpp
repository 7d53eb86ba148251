#pragma once

#include <vector>

#include "parallel/ranks.hpp"
#include "physics/stokes/domain.hpp"

namespace metachron {

Rectangle rectangle_around(std::span<const Triple> points);

/// Copies of the points, periodic images included, that lie within reach of this rank's targets.
/// Values travel only between ranks whose points are that close.
class Halo {
 public:
  /// Collective. The targets are each rank's own points, whose images then do not count among the copies.
  Halo(const Ranks& ranks, std::span<const Triple> points, double reach, const std::optional<Pair>& period)
      : Halo(ranks, points, std::nullopt, reach, period) {}
  /// Collective. For other targets, which lie within a rectangle.
  Halo(const Ranks& ranks, std::span<const Triple> points, const std::optional<Rectangle>& targets,
       double reach, const std::optional<Pair>& period);

  const std::vector<Triple>& positions() const { return positions_; }

  /// Sends one value for each of this rank's points to its copies. Other work may go on between the two.
  void begin(std::span<const Triple> values);
  const std::vector<Triple>& end();

 private:
  struct Neighbour {
    int rank;
    std::vector<Index> points;  ///< ours, once for each copy that it needs
    std::vector<Triple> outgoing;
    int incoming = 0;
  };

  static Neighbour copies_for(int rank, std::span<const Triple> points, const Rectangle& wanted,
                              const std::optional<Pair>& period);
  void post();

  Ranks ranks_;
  std::vector<Neighbour> neighbours_;
  std::vector<MPI_Request> requests_;
  std::vector<Triple> positions_, values_;
};

}  // namespace metachron
