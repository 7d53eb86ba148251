#pragma once

#include <random>

#include "physics/stokes/sum/mobility.hpp"
#include "support/triples.hpp"

namespace metachron {

/// Leaning strings of blobs of unit radius on a square lattice, with forces that vary smoothly along each.
struct Thicket {
  Thicket(int side, double spacing, double length, double coherence) {
    using namespace triples;
    std::mt19937 random(side);
    std::uniform_real_distribution<double> any(-1, 1);
    for (int rod = 0; rod < side * side; ++rod) {
      const int row = rod / side;
      const Triple root{spacing * (rod % side), spacing * row, 0};
      const double tilt = 1.2 * any(random), heading = pi * any(random);
      const Triple tangent{std::sin(tilt) * std::cos(heading), std::sin(tilt) * std::sin(heading),
                           std::cos(tilt)};
      const Triple push{coherence + any(random), any(random), any(random)};
      for (int j = 0; j < 12; ++j) {
        points.push_back(root + (length * (j + 0.5) / 12) * tangent);
        forces.push_back(push + (j / 12.0) * Triple{any(random), any(random), any(random)});
      }
    }
    const double width = side * spacing, count = 12.0 * side * side;
    domain = {
        std::nullopt, Rectangle{{0, 0}, {width, width}}.widened(length), length, count, width * width, length,
        count};
  }

  /// This rank's share.
  template <class Item>
  static std::span<Item> share(std::span<Item> all, const Ranks& ranks) {
    const std::size_t first = all.size() * ranks.rank() / ranks.size();
    return all.subspan(first, all.size() * (ranks.rank() + 1) / ranks.size() - first);
  }

  /// At all blobs, on all ranks.
  std::vector<Triple> flow(SumMethod method, double tolerance, MPI_Comm comm = MPI_COMM_WORLD) const {
    const Ranks ranks(comm);
    Mobility mobility(ranks, {1, 1, tolerance, method, domain});
    std::vector<Triple> velocities(points.size());
    mobility.place(share(std::span(points), ranks));
    mobility.at_blobs(share(std::span(forces), ranks), share(std::span(velocities), ranks));
    ranks.reduce(flattened(std::span(velocities)), MPI_SUM);
    return velocities;
  }

  std::vector<Triple> flow_at(std::span<const Triple> targets, SumMethod method, double tolerance) const {
    const Ranks ranks(MPI_COMM_WORLD);
    std::vector<Triple> velocities(targets.size());
    std::ranges::copy(Mobility(ranks, {1, 1, tolerance, method, domain})
                          .at_points(share(std::span(points), ranks), share(std::span(forces), ranks),
                                     share(targets, ranks)),
                      share(std::span(velocities), ranks).begin());
    ranks.reduce(flattened(std::span(velocities)), MPI_SUM);
    return velocities;
  }

  std::vector<Triple> points, forces;
  Domain domain;
};

inline double relative_error(std::span<const Triple> found, std::span<const Triple> expected) {
  using namespace triples;
  double error = 0, size = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    error += dot(found[i] - expected[i], found[i] - expected[i]);
    size += dot(expected[i], expected[i]);
  }
  return std::sqrt(error / size);
}

}  // namespace metachron
