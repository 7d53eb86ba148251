#include "steppers/baselines/grid.hpp"

#include "physics/beat/beat.hpp"
#include "physics/fluid/drag.hpp"
#include "rod/cross_section.hpp"

#include "support/error.hpp"

namespace metachron::baseline {
namespace {

/// The beat's period, or else the time in which the first bending mode relaxes, swings and creeps.
double time_scale(const Problem& problem, const RodSettings& rod) {
  if (problem.beat.type != BeatType::none) return 1 / problem.beat.frequency;
  const double area = rod.length * rod.length, stiffness = 12.36 * rod.bending_stiffness / area;
  return surroundings(problem.fluid, rod).drag.front().normal * area / stiffness +
         std::sqrt((rod.mass_per_length * area + rod.rotary_inertia) / stiffness) +
         rod.internal_viscosity / rod.bending_stiffness;
}

}  // namespace

Grid::Grid(const Problem& problem, const Variation& variation)
    : rod_(problem.rod.varied(variation)),
      length_(rod_.length),
      force_unit_(rod_.bending_stiffness / length_ / length_),
      time_unit_(time_scale(problem, rod_)),
      sliding_stiffness_(problem.beat.has_motors() ? problem.beat.motors.sliding_stiffness : 0),
      seed_(problem.beat.seed),
      clamp_{{rod_.clamp()[0], {0, rod_.clamp()[1], 0}}, {}, {}},
      outer_(problem, {length_, force_unit_, time_unit_}) {
  const RodSettings& rod = rod_;
  const Surroundings fluid = surroundings(problem.fluid, rod);
  const CurvatureSeries series = preferred_curvature(problem.beat, problem.rod, variation);
  harmonics_ = series.harmonics();

  const double h = length_ / rod.segments;
  const double translation = h * length_ / (force_unit_ * time_unit_);
  const double rotation = h / (force_unit_ * length_ * time_unit_);
  for (int j = 0; j < rod.segments; ++j) {
    const double span = joint_span(j) * h, per_joint = length_ / (span * rod.bending_stiffness);
    const CrossSection joint = joint_section(rod, j), segment = segment_section(rod, j);
    const Drag& drag = fluid.drag[j];
    cells_.push_back(
        {.bending = joint.bending_stiffness * per_joint,
         .twisting = joint.twist_stiffness * per_joint,
         .viscosity = joint.internal_viscosity * per_joint / time_unit_,
         .drag = {drag.tangential * translation, drag.normal * translation, drag.spin * rotation},
         .mass = segment.mass_per_length * translation / time_unit_,
         .rotary_inertia = segment.rotary_inertia * rotation / time_unit_});
    // Twist that nothing resists would jump at the start, where Newton's method has no shorter step to fall
    // back on. This drag lets it settle within 1e-8 of the time scale instead.
    if (drag.spin == 0 && rod.rotary_inertia == 0 && rod.internal_viscosity == 0) {
      cells_.back().drag.spin = 1e-8 * joint.twist_stiffness / (rod.bending_stiffness * rod.segments);
    }
    for (int term = 0; term < series.terms(); ++term) {
      preferred_.push_back(span * Vec3::of(series.coefficient(j, term)));
      if (term > 0 && (preferred_.back().x != 0 || preferred_.back().z != 0)) beats_in_plane_ = false;
    }
  }
}

/// From the clamp, by the joints' rotations.
void Grid::set_frames(std::span<const Vec3> rotations, std::span<SegmentState> rod) const {
  Quaternion frame = clamp_.frame;
  for (std::size_t j = 0; j < rod.size(); ++j) {
    const Quaternion half_turn{1, 0.25 * rotations[j]};
    frame = frame * half_turn * half_turn;
    const double scale = 1 / std::sqrt(frame.square());
    rod[j].frame = frame = {scale * frame.w, scale * frame.u};
  }
}

void Grid::find_loads(const Root& root, double time, std::span<const SegmentState> rod,
                      std::vector<Loads>& loads) const {
  loads.clear();
  if (outer_.are_uniform()) return loads.push_back(outer_.uniform(root));
  Vec3 node;
  for (int j = 0; j < segments(); ++j) {
    loads.push_back(outer_.on_segment(root, time, j, rod[j].frame, node, fault_));
    node = node + spacing() * rod[j].frame.tangent();
  }
}

void Grid::preferred(const Root& root, double time, std::vector<Vec3>& rotations) const {
  std::array<double, 2 * CurvatureSeries::most_harmonics + 1> weights;
  const int terms = 2 * harmonics_ + 1;
  if (beats()) {
    const double phase = phase_angle(root.frequency * time + root.phase);
    const double c = weights[1] = std::cos(phase), s = weights[2] = std::sin(phase);
    for (int term = 3; term < terms; term += 2) {
      weights[term] = weights[term - 2] * c - weights[term - 1] * s;
      weights[term + 1] = weights[term - 1] * c + weights[term - 2] * s;
    }
  }
  rotations.resize(cells_.size());
  const Vec3* series = preferred_.data();
  for (Vec3& result : rotations) {
    Vec3 sum = series[0];
    if (beats_in_plane_) {
      for (int k = 1; k < terms; k += 2) sum.y += weights[k] * series[k].y + weights[k + 1] * series[k + 1].y;
    } else {
      for (int k = 1; k < terms; k += 2)
        sum = sum + (weights[k] * series[k] + weights[k + 1] * series[k + 1]);
    }
    result = sum;
    series += terms;
  }
  for (int j = 0; rod_.has_live_curvature() && j < segments(); ++j) {
    const double h = length_ * spacing();
    rotations[j] = rotations[j] + (joint_span(j) * h) * fault_.checked(*rod_.rest_formulas,
                                                                       {{time, j * h, root.x, root.y}},
                                                                       "rod.rest_curvature");
  }
}

std::vector<SegmentState> Grid::start(const Root& root) const {
  std::vector<SegmentState> rod(cells_.size(), clamp_);
  if (!rod_.starts_from_preferred()) return rod;
  std::vector<Vec3> rotations;
  preferred(root, 0, rotations);
  set_frames(rotations, rod);
  return rod;
}

void Grid::add_flaw(Index number, std::span<SegmentState> rod) const {
  bend(starting_bend(rod_, seed_, number), rod);
}

void Grid::bend(std::span<const Triple> by, std::span<SegmentState> rod) const {
  std::vector<Vec3> rotations;
  Quaternion before = clamp_.frame;
  for (const Triple& turn : by) {
    const Quaternion& frame = rod[rotations.size()].frame;
    rotations.push_back(4 * quarter_rotation(before, frame) + Vec3::of(turn));
    before = frame;
  }
  set_frames(rotations, rod);
}

bool Grid::is_sound(std::span<const SegmentState> rod) {
  Quaternion before;
  for (const auto& [frame, spin, velocity] : rod) {
    const Vec3 quarter = quarter_rotation(before, frame);
    if (!(16 * dot(quarter, quarter) < folded_square) ||
        !std::isfinite(dot(spin, spin) + dot(velocity, velocity)))
      return false;
    before = frame;
  }
  return true;
}

void Grid::sample(const Root& root, double time, std::span<const SegmentState> rod,
                  std::span<const Triple> ambient, RodSample& sample) const {
  thread_local std::vector<Vec3> rotations;
  preferred(root, time, rotations);
  thread_local std::vector<Loads> all_loads;
  find_loads(root, time, rod, all_loads);
  const Pair heading = root.heading();
  const Vec3 base{root.x, root.y, 0};
  const double h = spacing();
  sample.phase = phase_angle(root.frequency * time + root.phase);
  sample.position[0] = base.triple();
  sample.velocity[0] = {};

  SegmentState before = clamp_;
  Vec3 position;
  double elastic = 0, kinetic = 0, power = 0, sliding = 0;
  for (int j = 0; j < segments(); ++j) {
    const Cell& cell = cells_[j];
    const Loads& load = all_loads[has_uniform_loads() ? 0 : j];
    const auto& [frame, spin, velocity] = rod[j];
    const Vec3 t = frame.tangent(), c = 4 * quarter_rotation(before.frame, frame);
    const Vec3 mean = 0.5 * (velocity + before.velocity), rise = velocity - before.velocity;
    Vec3 slip = mean - (position.z + h * t.z / 2) * load.shear - load.flow;
    if (!ambient.empty()) slip = slip - from_carpet(ambient[j], heading);
    const Vec3 force = cell.resistance(slip, t);
    const double axial = dot(spin, t);
    power += dot(force, mean) +
             dot(cell.resistance(rise - h * t.z * load.shear - load.flow_rise, t), rise) / 12 +
             cell.drag.spin * (axial - dot(load.flow_spin, t)) * axial;
    kinetic += cell.mass * (dot(mean, mean) + dot(rise, rise) / 12) +
               cell.rotary_inertia * (dot(spin, spin) + axial * axial);
    elastic += dot(cell.elastic_moment(c - rotations[j]), c - rotations[j]);
    sliding += c.y - rotations[j].y;
    elastic += h * sliding_stiffness_ * sliding * sliding;

    position = position + h * t;
    sample.position[j + 1] = (base + length_ * turned(position, heading)).triple();
    sample.velocity[j + 1] = ((length_ / time_unit_) * turned(velocity, heading)).triple();
    sample.curvature[j] = ((1 / (length_ * h * joint_span(j))) * c).triple();
    sample.force[j] = (force_unit_ * turned(force, heading)).triple();
    before = rod[j];
  }
  if (!std::isfinite(power + elastic) && fault_.time == time)
    throw Error(ExitCode::numerics, explain_formula_fault(fault_.key, time));
  const double energy_unit = force_unit_ * length_;
  sample.elastic_energy = elastic * energy_unit / 2;
  sample.kinetic_energy = kinetic * energy_unit / 2;
  sample.power = power * energy_unit / time_unit_;
}

}  // namespace metachron::baseline
