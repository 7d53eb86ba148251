#include "rod/pack_rod.hpp"

#include "support/triples.hpp"

namespace metachron {
using namespace triples;

void start_rod(const Root& root, Column<double> column) {
  const Pair heading = root.heading();
  column[PackLayout::root_x] = root.x;
  column[PackLayout::root_y] = root.y;
  column[PackLayout::direction_cosine] = heading[0];
  column[PackLayout::direction_sine] = heading[1];
  column[PackLayout::frequency] = root.frequency;
  column[PackLayout::phase_offset] = root.phase;
}

void bend_rod(const Chain& chain, std::span<const Triple> rotations, Column<double> column) {
  const PackLayout layout(chain);
  const int rows = layout.spin_rows();
  for (int j = 0; j < chain.segments(); ++j) {
    const Index row = layout.rotation(j);
    column.set_spin(row, rows, column.spin(row, rows) + rotations[j]);
  }
}

void convert_cayley_vectors(const Chain& chain, Column<double> column) {
  const PackLayout layout(chain);
  const int rows = layout.spin_rows();
  const auto root_of = [](const Triple& p) { return std::sqrt(1 + dot(p, p) / 4); };
  const auto converted = [&](const Triple& p) { return (2 / (1 + root_of(p))) * p; };
  for (int j = 0; j < chain.segments(); ++j) {
    const Triple p = column.spin(layout.rotation(j), rows), c = converted(p);
    const Triple change = column.spin(layout.rotation_change(j), rows);
    const Triple rate = column.spin(layout.rotation_rate(j), rows);
    const double root = root_of(p);
    column.set_spin(layout.rotation(j), rows, c);
    column.set_spin(layout.rotation_change(j), rows, c - converted(p - change));
    column.set_spin(layout.rotation_rate(j), rows,
                    (1 / (1 + root)) * (2 * rate - (dot(p, rate) / (4 * root)) * c));
  }
}

}  // namespace metachron
