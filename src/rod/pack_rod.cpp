#include "rod/pack_rod.hpp"

#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

inline Triple read_spin(const PackLayout& layout, Column<const double> column, Index row) {
  if (layout.spin_rows() == 1) return {0, column[row], 0};
  return {column[row], column[row + 1], column[row + 2]};
}

void write_spin(const PackLayout& layout, Column<double> column, Index row, const Triple& spin) {
  const int first = layout.spin_rows() == 1 ? 1 : 0;
  for (int i = 0; i < layout.spin_rows(); ++i) column[row + i] = spin[first + i];
}

}  // namespace

void start_rod(const Chain& chain, const Root& root, RodStart start, Column<double> column) {
  const PackLayout layout(chain);
  const Pair heading = root.heading();
  column[PackLayout::direction_cosine] = heading[0];
  column[PackLayout::direction_sine] = heading[1];
  column[PackLayout::frequency] = root.frequency;
  column[PackLayout::phase_offset] = root.phase;
  if (start == RodStart::straight) return;

  thread_local std::vector<Triple> preferred;
  chain.preferred.evaluate(phase_angle(root.phase), preferred);
  for (int j = 0; j < chain.segments(); ++j) write_spin(layout, column, layout.rotation(j), preferred[j]);
}

void convert_cayley_vectors(const Chain& chain, Column<double> column) {
  const PackLayout layout(chain);
  const Column<const double> old{column.top, column.width};
  const auto root_of = [](const Triple& p) { return std::sqrt(1 + dot(p, p) / 4); };
  const auto converted = [&](const Triple& p) { return (2 / (1 + root_of(p))) * p; };
  for (int j = 0; j < chain.segments(); ++j) {
    const Triple p = read_spin(layout, old, layout.rotation(j)), c = converted(p);
    const Triple change = read_spin(layout, old, layout.rotation_change(j));
    const Triple rate = read_spin(layout, old, layout.rotation_rate(j));
    const double root = root_of(p);
    write_spin(layout, column, layout.rotation(j), c);
    write_spin(layout, column, layout.rotation_change(j), c - converted(p - change));
    write_spin(layout, column, layout.rotation_rate(j),
               (1 / (1 + root)) * (2 * rate - (dot(p, rate) / (4 * root)) * c));
  }
}

void sample_rod(const Chain& chain, const Root& root, Column<const double> column,
                std::span<const Triple> forces, RodSample& sample) {
  const PackLayout layout(chain);
  const double h = chain.length_unit;
  sample.phase =
      phase_angle(root.frequency * column[PackLayout::time] + root.phase + column[PackLayout::lead]);
  thread_local std::vector<Triple> preferred;
  chain.preferred.evaluate(sample.phase, preferred);

  // In the chain's units, relative to the root.
  Triple d1{column[PackLayout::direction_cosine], column[PackLayout::direction_sine], 0};
  Triple d2{-d1[1], d1[0], 0}, t{0, 0, 1};
  Triple position{}, velocity{}, spin{};
  const Triple base{root.x, root.y, 0}, shear{chain.shear_rate[0], chain.shear_rate[1], 0};
  const Triple flow_spin{-shear[1] / 2, shear[0] / 2, 0};
  const double force_unit = chain.moment_unit / h;
  double elastic = 0, kinetic = 0, power = 0;
  sample.position[0] = base;
  sample.velocity[0] = {};

  for (int j = 0; j < chain.segments(); ++j) {
    const Link& link = chain.links[j];
    const Triple c = read_spin(layout, column, layout.rotation(j));
    const Triple rate = read_spin(layout, column, layout.rotation_rate(j));
    const auto in_world = [&](const Triple& v) { return v[0] * d1 + v[1] * d2 + v[2] * t; };
    const double scale = 1 / (1 + dot(c, c) / 16);
    const Triple axis = 0.5 * in_world(c);
    const auto turn_halfway = [&] {
      for (Triple* v : {&d1, &t}) {
        const Triple once = cross(axis, *v);
        *v = *v + scale * (once + 0.5 * cross(axis, once));
      }
      d2 = cross(t, d1);
    };
    turn_halfway();
    spin = spin + scale * in_world(rate);
    turn_halfway();

    // Velocity and drag vary linearly along a segment: a mean, and a rise from end to end.
    const Triple rise = cross(spin, t);
    const Triple mean = velocity + 0.5 * rise;
    const auto drag = [&](const Triple& slip) {
      return scale_parts(slip, t, link.drag.tangential, link.drag.normal);
    };
    const Triple force =
        forces.empty() ? drag(mean - (position[2] + t[2] / 2) * shear) : (1 / force_unit) * forces[j];
    const double axial_spin = dot(spin, t);
    power += dot(force, mean) + dot(drag(rise - t[2] * shear), rise) * (1.0 / 12) +
             link.drag.spin * (axial_spin - dot(flow_spin, t)) * axial_spin;
    kinetic += link.mass * (dot(mean, mean) + dot(rise, rise) * (1.0 / 12)) +
               link.rotary_inertia * (dot(spin, spin) + axial_spin * axial_spin);
    const auto [bend_1, bend_2, twist] = c - preferred[j];
    elastic += link.bending * (bend_1 * bend_1 + bend_2 * bend_2) + link.twisting * twist * twist;

    position = position + t;
    velocity = velocity + rise;
    sample.position[j + 1] = base + h * position;
    sample.velocity[j + 1] = h * velocity;
    sample.curvature[j] = (1 / (h * joint_span(j))) * c;
    sample.force[j] = force_unit * force;
  }
  sample.elastic_energy = elastic * chain.moment_unit / 2;
  sample.kinetic_energy = kinetic * chain.moment_unit / 2;
  sample.power = power * chain.moment_unit;
}

}  // namespace metachron
