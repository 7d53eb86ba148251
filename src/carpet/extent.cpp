#include "carpet/extent.hpp"

#include <cmath>

namespace metachron {

CarpetExtent::CarpetExtent(const CarpetSettings& carpet, double rod_length)
    : heights(carpet.table.summary.heights), spacing(carpet.spacing), size() {
  if (carpet.has_lattice()) {
    const bool shifted = carpet.lattice == Lattice::hexagonal && carpet.count[1] > 1;
    for (int c = 0; c < 2; ++c) size[c] = static_cast<double>(carpet.count[c]) * spacing[c];
    roots.include(0, 0);
    roots.include(size[0] - spacing[0] * (shifted ? 0.5 : 1), size[1] - spacing[1]);
    roots.include(carpet.table.summary.bounds);
  } else {
    roots = carpet.table.summary.bounds;
    if (carpet.rods() == 0) roots.include(0, 0);
    // The spacing d of a square lattice with as many rods: (width + d)(depth + d) = rods · d².
    const auto others = static_cast<double>(carpet.rods() - 1);
    const double sum = roots.side(0) + roots.side(1), product = roots.side(0) * roots.side(1);
    const double typical =
        others > 0 ? (sum + std::sqrt(sum * sum + 4 * others * product)) / (2 * others) : rod_length / 2;
    spacing = {typical, typical};
    size = carpet.size.value_or(Pair{roots.side(0) + typical, roots.side(1) + typical});
  }
  if (carpet.periodic) period = size;
}

}  // namespace metachron
