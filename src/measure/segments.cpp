#include "measure/segments.hpp"

#include "support/triples.hpp"

namespace metachron {

Segments::Segments(const Carpet& carpet, const RodSource& rods, int segments) {
  using namespace triples;
  RodSample rod(segments);
  carpet.ranks().together([&] {
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      rods.sample(local, rod);
      for (int j = 0; j < segments; ++j) {
        halves.push_back(0.5 * (rod.position[j + 1] - rod.position[j]));
        midpoints.push_back(rod.position[j] + halves.back());
        forces.push_back(rod.force[j]);
      }
    }
  });
}

}  // namespace metachron
