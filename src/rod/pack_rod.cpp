#include "rod/pack_rod.hpp"

#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

Triple read_spin(const PackLayout& layout, Column<double> column, Index row) {
  if (layout.spin_rows() == 1) return {0, column[row], 0};
  return column.triple(row);
}

void write_spin(const PackLayout& layout, Column<double> column, Index row, const Triple& spin) {
  const int first = layout.spin_rows() == 1 ? 1 : 0;
  for (int i = 0; i < layout.spin_rows(); ++i) column[row + i] = spin[first + i];
}

}  // namespace

void start_rod(const Root& root, Column<double> column) {
  const Pair heading = root.heading();
  column[PackLayout::direction_cosine] = heading[0];
  column[PackLayout::direction_sine] = heading[1];
  column[PackLayout::frequency] = root.frequency;
  column[PackLayout::phase_offset] = root.phase;
}

void bend_rod(const Chain& chain, std::span<const Triple> rotations, Column<double> column) {
  const PackLayout layout(chain);
  for (int j = 0; j < chain.segments(); ++j) {
    const Index row = layout.rotation(j);
    write_spin(layout, column, row, read_spin(layout, column, row) + rotations[j]);
  }
}

void convert_cayley_vectors(const Chain& chain, Column<double> column) {
  const PackLayout layout(chain);
  const auto root_of = [](const Triple& p) { return std::sqrt(1 + dot(p, p) / 4); };
  const auto converted = [&](const Triple& p) { return (2 / (1 + root_of(p))) * p; };
  for (int j = 0; j < chain.segments(); ++j) {
    const Triple p = read_spin(layout, column, layout.rotation(j)), c = converted(p);
    const Triple change = read_spin(layout, column, layout.rotation_change(j));
    const Triple rate = read_spin(layout, column, layout.rotation_rate(j));
    const double root = root_of(p);
    write_spin(layout, column, layout.rotation(j), c);
    write_spin(layout, column, layout.rotation_change(j), c - converted(p - change));
    write_spin(layout, column, layout.rotation_rate(j),
               (1 / (1 + root)) * (2 * rate - (dot(p, rate) / (4 * root)) * c));
  }
}

}  // namespace metachron
