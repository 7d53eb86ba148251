#include "rod/pack_rod.hpp"

#include <Eigen/Geometry>

namespace metachron {
namespace {

using Eigen::Vector3d;

Triple triple(const Vector3d& v) {
  return {v.x(), v.y(), v.z()};
}

Vector3d read_spin(const PackLayout& layout, Column<const double> column, int row) {
  if (layout.spin_rows() == 1) return {0, column[row], 0};
  return {column[row], column[row + 1], column[row + 2]};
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
  const int first_component = layout.spin_rows() == 1 ? 1 : 0;
  for (int j = 0; j < chain.segments(); ++j) {
    for (int c = 0; c < layout.spin_rows(); ++c)
      column[layout.cayley(j) + c] = preferred[j][first_component + c];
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
  Eigen::Quaterniond frame(Eigen::AngleAxisd(root.direction * (pi / 180), Vector3d::UnitZ()));
  Vector3d position = Vector3d::Zero(), velocity = Vector3d::Zero(), spin = Vector3d::Zero();
  const Vector3d base(root.x, root.y, 0), shear(chain.shear_rate[0], chain.shear_rate[1], 0);
  const Vector3d flow_spin = Vector3d::UnitZ().cross(shear) / 2;
  double elastic = 0, kinetic = 0, power = 0;
  sample.position[0] = triple(base);
  sample.velocity[0] = {};

  for (int j = 0; j < chain.segments(); ++j) {
    const Link& link = chain.links[j];
    const Vector3d p = read_spin(layout, column, layout.cayley(j));
    const Vector3d rate = read_spin(layout, column, layout.cayley_rate(j));
    spin += frame * ((rate + p.cross(rate) / 2) / (1 + p.squaredNorm() / 4));
    frame = (frame * Eigen::Quaterniond(1, p.x() / 2, p.y() / 2, p.z() / 2)).normalized();
    const Vector3d t = frame * Vector3d::UnitZ();

    // Velocity and drag vary linearly along a segment: a mean, and a rise from end to end.
    const Vector3d rise = spin.cross(t);
    const Vector3d mean = velocity + rise / 2;
    const auto drag = [&](const Vector3d& slip) -> Vector3d {
      return link.drag.normal * slip + (link.drag.tangential - link.drag.normal) * slip.dot(t) * t;
    };
    const Vector3d force = forces.empty() ? drag(mean - shear * (position.z() + t.z() / 2))
                                          : Vector3d(forces[j].data()) * (h / chain.moment_unit);
    const double axial_spin = spin.dot(t);
    power += force.dot(mean) + drag(rise - shear * t.z()).dot(rise) / 12 +
             link.drag.spin * (axial_spin - flow_spin.dot(t)) * axial_spin;
    kinetic += link.mass * (mean.squaredNorm() + rise.squaredNorm() / 12) +
               link.rotary_inertia * (spin.squaredNorm() + axial_spin * axial_spin);
    const Vector3d strain = p - Vector3d(preferred[j].data());
    elastic += link.bending * strain.head<2>().squaredNorm() + link.twisting * strain.z() * strain.z();

    position += t;
    velocity += rise;
    sample.position[j + 1] = triple(base + h * position);
    sample.velocity[j + 1] = triple(h * velocity);
    sample.curvature[j] = triple(p / (h * joint_span(j)));
    sample.force[j] = triple(force * (chain.moment_unit / h));
  }
  sample.elastic_energy = elastic * chain.moment_unit / 2;
  sample.kinetic_energy = kinetic * chain.moment_unit / 2;
  sample.power = power * chain.moment_unit;
}

}  // namespace metachron
