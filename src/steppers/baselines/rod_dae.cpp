#include "steppers/baselines/rod_dae.hpp"

#include "rod/step_rule.hpp"
#include "steppers/baselines/instructions.hpp"
#include "steppers/baselines/rod_dae_parts.hpp"
#include "steppers/chain_of.hpp"

namespace metachron::baseline {
namespace {

/// The derivative of (y · t) t by t.
Mat3 axial_slope(const Vec3& y, const Vec3& t) {
  return diagonal(dot(y, t)) + outer(t, y);
}

}  // namespace

RodDae::RodDae(const Problem& problem)
    : problem_(problem),
      variations_(problem.carpet.variations()),
      segments_(problem.rod.segments),
      grid_(problem),
      chain_(chain_for_layout(problem)),
      states_(segments_),
      tangents_(segments_),
      terms_(segments_) {
  // Only the beat's table and the rod matter from here on, and a table of roots may be large.
  problem_.carpet = {};
  constexpr std::array in_plane{true, false, true, false, false, true, false,
                                true, false, true, true,  false, true};
  for (int component = 0; component < fields; ++component) {
    const bool present = component < sliding ? problem.rod.model != RodModel::planar || in_plane[component]
                                             : component != height && problem.beat.has_motors();
    slot_[component] = present ? block_size_++ : -1;
  }
  record_block_size_ = block_size_;
  if (problem.fluid.shear_rate != Pair{} || problem.load.acts("shear_rate")) slot_[height] = block_size_++;
}

// A step errs by Δt³ and the run by Δt², hence the power. The factors are calibrated on the reference
// problems.
Dae::Pace RodDae::pace(double tolerance, double frequency) const {
  const auto [least, most] = variations_;
  const Chain chain =
      own_chain(problem_, chain_.loads, {least.length, least.radius, most.stiffness, least.amplitude});
  StepRule rule = StepRule::controlled(chain, tolerance, frequency);
  // That is the quickest rod, and this the one most likely to flutter.
  const Chain slowest = own_chain(problem_, chain_.loads, {most.length, least.radius, least.stiffness});
  rule.longest = std::min(rule.longest, StepRule::controlled(slowest, tolerance, frequency).longest);
  // As in simd/motors-inl.hpp, lest a growing beat be damped away.
  if (const Motors& motors = problem_.beat.motors;
      has_motors() && motors.activity * most.amplitude > motors.least_onset()) {
    constexpr double radians_per_step = 0.1;
    rule.longest =
        std::min(rule.longest, radians_per_step * motors.motor_time /
                                   (motors.highest_driven_rate() * (1 + problem_.beat.frequency_spread)));
  }
  const double error = (chain.has_mass || chain.has_rotary_inertia ? 0.3 : 1.5) * std::pow(tolerance, 1.5);
  // No error can be told from the rounding of the frames, and from what Newton's method leaves.
  constexpr double least_error = 1e-12;
  return {rule.longest, error, std::min(std::max(rule.least_motion, least_error / error), 1.0),
          rule.bending_foresight, chain.varies_in_time()};
}

const Grid& RodDae::grid_of(const Root& root) const {
  if (root.variation == Variation{}) return grid_;
  std::array<double, variation_fields.size()> key{};
  std::ranges::transform(variation_fields, key.begin(), [&](auto field) { return root.variation.*field; });
  return own_grids_.try_emplace(key, problem_, root.variation).first->second;
}

double RodDae::next_look(const RodAt& rod, double end) const {
  const Grid& grid = grid_of(rod.root);
  const Vec3 reach = grid.length_unit() * turned(grid.clamp().frame.tangent(), rod.root.heading());
  return chain_.next_look({rod.root.position(), reach.triple()}, rod.time, end);
}

std::string RodDae::formula_fault(double time) const {
  FormulaFault last = grid_.fault();
  for (const auto& [key, grid] : own_grids_) last = grid.fault().time > last.time ? grid.fault() : last;
  return last.time >= time ? explain_formula_fault(last.key, last.time) : "";
}

double RodDae::weight(int unknown) const {
  // A team's error matters only through the motion, but Newton's method must see it converge.
  constexpr double of_team = 1e-3;
  if (const int slot = unknown % block_size_; slot == slot_[teams] || slot == slot_[teams + 1])
    return of_team;
  const int first_spin = slot_[spin] >= 0 ? slot_[spin] : slot_[spin + 1];
  return unknown % block_size_ < first_spin ? 1 : 0;
}

void RodDae::write3(double* block, int first, const Vec3& value) const {
  write(block, first, value.x);
  write(block, first + 1, value.y);
  write(block, first + 2, value.z);
}

void RodDae::start(const Root& root, std::span<double> x) const {
  std::ranges::fill(x, 0);
  std::vector<SegmentState> states = grid_of(root).start(root);
  if (has_motors()) {
    const MotorState state = starting_state(problem_.beat.motors, problem_.beat.cycle, segments_, root.phase);
    std::vector<Triple> strains;
    for (int j = 0; j < segments_; ++j) {
      strains.push_back({0, state.segments[j].strain, 0});
      write(&x[j * block_size_], teams, MotorRows::unknown_of(problem_.beat.motors, state.segments[j].plus));
      write(&x[j * block_size_], teams + 1,
            MotorRows::unknown_of(problem_.beat.motors, state.segments[j].minus));
    }
    grid_of(root).bend(strains, states);
  }
  write_frames(grid_of(root), states, x);
}

void RodDae::add_flaw(const Root& root, Index number, std::span<double> x) const {
  if (!grid_.has_flaw()) return;
  unpack(x);
  grid_of(root).add_flaw(number, states_);
  write_frames(grid_of(root), states_, x);
}

void RodDae::write_frames(const Grid& grid, std::span<const SegmentState> states, std::span<double> x) const {
  double* block = x.data();
  double slid = 0;
  Quaternion before = grid.clamp().frame;
  for (const SegmentState& state : states) {
    slid += 4 * quarter_rotation(std::exchange(before, state.frame), state.frame).y;
    write(block, sliding, slid);
    write(block, frame, state.frame.w);
    write3(block, frame + 1, state.frame.u);
    block += block_size_;
  }
  complete(x);
}

void RodDae::complete(std::span<double> x) const {
  unpack(x);
  double z = 0;
  for (int j = 0; j < segments_; ++j) {
    z += grid_.spacing() * tangents_[j].z;
    write(&x[j * block_size_], height, z);
  }
}

void RodDae::unpack(std::span<const double> x) const {
  for (int j = 0; j < segments_; ++j) {
    const double* block = &x[j * block_size_];
    states_[j] = {{read(block, frame), read3(block, frame + 1)}, read3(block, spin), read3(block, velocity)};
    tangents_[j] = states_[j].frame.tangent();
  }
}

std::span<const Triple> RodDae::ambient_of(Index local) const {
  if (ambient_.empty()) return {};
  return std::span(ambient_).subspan(local * segments_, segments_);
}

RodDae::Joint RodDae::joint(const Grid& grid, std::span<const double> x, int j) const {
  return {grid.cell(j), j > 0 ? states_[j - 1] : grid.clamp(), states_[j], preferred_[j],
          read(&x[j * block_size_], active)};
}

void RodDae::evaluate(const RodAt& rod, const Grid& grid, std::span<const double> x,
                      std::span<const double> rate) const {
  unpack(x);
  grid.find_loads(rod.root, rod.time, states_, loads_);
  grid.preferred(rod.root, rod.time, preferred_);
  const std::span<const Triple> extra_flow = ambient_of(rod.local);
  const Pair heading = extra_flow.empty() ? Pair{} : rod.root.heading();
  const int last = grid.segments() - 1;
  const double h = grid.spacing(), unit = grid.time_unit();
  Vec3 near_velocity, near_acceleration;
  for (int j = 0; j <= last; ++j) {
    const Cell& cell = grid.cell(j);
    const Loads& load = load_on(j);
    const double *block = &x[j * block_size_], *block_rate = &rate[j * block_size_];
    const Vec3 &t = tangents_[j], &far_velocity = states_[j].velocity;
    const Vec3 far_acceleration = unit * read3(block_rate, velocity), near_force = read3(block, force);
    // The tangent at the tip is extrapolated from the last two.
    const Vec3 far_force = j < last
                               ? read3(block + block_size_, force)
                               : load.tip_force - load.follower_force * (1.5 * t - 0.5 * tangents_[j - 1]);
    Vec3 slip = 0.5 * (near_velocity + far_velocity) - (read(block, height) - h * t.z / 2) * load.shear;
    if (!extra_flow.empty()) slip = slip - grid.from_carpet(extra_flow[j], heading);
    Vec3 rise = cell.mass * (far_acceleration - near_acceleration) +
                cell.drag.normal * (far_velocity - near_velocity - h * t.z * load.shear);
    if (!grid.has_uniform_loads()) {
      slip = slip - load.flow;
      rise = rise - cell.drag.normal * load.flow_rise;
    }
    terms_[j] = {.slip = slip,
                 .lever = (h / 12) * rise - (h / 2) * (near_force + far_force),
                 .spin_rate = unit * read3(block_rate, spin),
                 .force_residual = (cell.mass / 2) * (near_acceleration + far_acceleration) +
                                   cell.resistance(slip, t) - load.body_force + load.follower_share * t +
                                   near_force - far_force};
    near_velocity = far_velocity;
    near_acceleration = far_acceleration;
  }
}

void RodDae::fill_residual(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                           std::span<double> f) const {
  const Grid& grid = grid_of(rod.root);
  evaluate(rod, grid, x, rate);
  const int segments = grid.segments();
  const double h = grid.spacing(), unit = grid.time_unit();
  Vec3 near_moment = joint(grid, x, 0).moment, near_velocity;
  double near_height = 0;
  for (int j = 0; j < segments; ++j) {
    const Cell& cell = grid.cell(j);
    const Loads& load = load_on(j);
    const Terms& terms = terms_[j];
    const auto& [q, omega, far_velocity] = states_[j];
    const Vec3& t = tangents_[j];
    const double* block_rate = &rate[j * block_size_];
    double* out = &f[j * block_size_];

    const Quaternion turning = Quaternion{1 - q.square(), 0.5 * omega} * q;
    write(out, frame, unit * read(block_rate, frame) - turning.w);
    write3(out, frame + 1, unit * read3(block_rate, frame + 1) - turning.u);

    const Vec3 far_moment = j + 1 < segments ? joint(grid, x, j + 1).moment : load.tip_moment;
    const Vec3 swing = cross(omega, t);
    const Vec3 axial = cell.rotary_inertia * terms.spin_rate + cell.drag.spin * (omega - load.flow_spin);
    write3(out, spin,
           cross(t, terms.lever) + cell.rotary_inertia * (terms.spin_rate + dot(omega, t) * swing) +
               dot(axial, t) * t + near_moment - far_moment - load.torque);
    write3(out, velocity, terms.force_residual);
    write3(out, force, segments * (far_velocity - near_velocity) - swing);

    const double far_height = read(&x[j * block_size_], height);
    write(out, height, far_height - near_height - h * t.z);
    near_moment = far_moment;
    near_velocity = far_velocity;
    near_height = far_height;
  }
  if (has_motors()) add_motor_residual(rod.root, grid, x, rate, f);
}

void RodDae::fill_jacobian(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                           double shift, std::span<double> band) const {
  const Grid& grid = grid_of(rod.root);
  evaluate(rod, grid, x, rate);
  if (has_motors()) add_motor_jacobian(rod.root, grid, x, rate, shift, band);
  shift *= grid.time_unit();
  const int segments = grid.segments();
  const double h = grid.spacing();
  const Vec3 up{0, 0, 1};
  Joint::Slopes near = joint(grid, x, 0).slopes(grid.cell(0));
  for (int j = 0; j < segments; ++j) {
    const bool at_tip = j + 1 == segments;
    const Joint::Slopes far = at_tip ? Joint::Slopes{} : joint(grid, x, j + 1).slopes(grid.cell(j + 1));
    const BlockRow row(*this, &band[j * block_size_ * 3 * block_size_]);
    const Cell& cell = grid.cell(j);
    const Loads& load = load_on(j);
    const Terms& terms = terms_[j];
    const Quaternion& q = states_[j].frame;
    const Vec3 &omega = states_[j].spin, &t = tangents_[j];
    // A small turn θ of the frame moves the tangent by `tilt` θ.
    const Mat3 across = hat(t), tilt = hat(-1 * t), along = outer(t, t);
    const double follower = at_tip ? load.follower_force : 0;

    const double own = shift + q.square() - 1;
    row.add(frame, 0, frame, own + 2 * q.w * q.w);
    row.add(frame, 0, frame + 1, 2 * q.w * q.u + 0.5 * omega);
    row.add_column(frame + 1, 0, frame, 2 * q.w * q.u - 0.5 * omega);
    row.add(frame + 1, 0, frame + 1, diagonal(own) + outer(2 * q.u, q.u) - hat(0.5 * omega));
    row.add(frame, 0, spin, 0.5 * q.u);
    row.add(frame + 1, 0, spin, hat(0.5 * q.u) - diagonal(0.5 * q.w));

    const double inertia = cell.rotary_inertia;
    const Vec3 swing = cross(omega, t);
    const Mat3 moment_by_tangent =
        hat((0.75 * h * follower) * t - terms.lever + inertia * dot(omega, t) * omega) -
        outer((h * h / 12 * cell.drag.normal) * cross(t, load.shear), up) + outer(inertia * swing, omega) +
        axial_slope(inertia * terms.spin_rate + cell.drag.spin * (omega - load.flow_spin), t);
    const Mat3 moment_by_rise = (h / 12 * (shift * cell.mass + cell.drag.normal)) * across;
    row.add_turn(spin, 0, q, moment_by_tangent * tilt + near.child - far.parent);
    if (!grid.has_uniform_loads()) row.add_turn(spin, 0, q, -1 * load.torque_by_turn);
    row.add(spin, 0, spin,
            diagonal(shift * inertia) + (shift * inertia + cell.drag.spin) * along +
                inertia * (outer(swing, t) - dot(omega, t) * across) + near.spin + far.spin);
    row.add(spin, 0, velocity, moment_by_rise);
    row.add(spin, 0, force, (h / 2) * tilt);

    const double excess = cell.drag.tangential - cell.drag.normal;
    const Vec3 shear_drag = cell.resistance(load.shear, t);
    const Mat3 force_by_velocity =
        diagonal((shift * cell.mass + cell.drag.normal) / 2) + (excess / 2) * along;
    row.add_turn(velocity, 0, q,
                 (axial_slope(excess * terms.slip, t) + outer((h / 2) * shear_drag, up) +
                  diagonal(load.follower_share + 1.5 * follower)) *
                     tilt);
    row.add(velocity, 0, velocity, force_by_velocity);
    row.add(velocity, 0, force, diagonal(1));
    row.add_column(velocity, 0, height, -1 * shear_drag);

    row.add_turn(force, 0, q, hat(omega) * across);
    row.add(force, 0, spin, across);
    row.add(force, 0, velocity, diagonal(segments));
    row.add_turn(height, 0, q, h * across.z);
    row.add(height, 0, height, 1.0);

    if (j > 0) {
      const Quaternion& before = states_[j - 1].frame;
      row.add_turn(spin, -1, before, near.parent);
      row.add(spin, -1, spin, -1 * near.spin);
      row.add(spin, -1, velocity, -1 * moment_by_rise);
      row.add(velocity, -1, velocity, force_by_velocity);
      row.add(force, -1, velocity, diagonal(-segments));
      row.add(height, -1, height, -1.0);
      if (follower != 0) {
        const Mat3 force_by_turn = hat(0.5 * follower * tangents_[j - 1]);
        row.add_turn(velocity, -1, before, force_by_turn);
        row.add_turn(spin, -1, before, (h / 2) * (across * force_by_turn));
      }
    }
    if (!at_tip) {
      row.add_turn(spin, 1, states_[j + 1].frame, -1 * far.child);
      row.add(spin, 1, spin, -1 * far.spin);
      row.add(spin, 1, force, (h / 2) * tilt);
      row.add(velocity, 1, force, diagonal(-1));
    }
    near = far;
  }
}

void RodDae::residual(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                      std::span<double> f) const {
  run_compiled_alike([&] { fill_residual(rod, x, rate, f); });
}

void RodDae::jacobian(const RodAt& rod, std::span<const double> x, std::span<const double> rate, double shift,
                      std::span<double> band) const {
  run_compiled_alike([&] { fill_jacobian(rod, x, rate, shift, band); });
}

bool RodDae::is_sound(std::span<const double> x) const {
  unpack(x);
  return Grid::is_sound(states_);
}

void RodDae::sample(const RodAt& rod, std::span<const double> x, RodSample& sample) const {
  unpack(x);
  grid_of(rod.root).sample(rod.root, rod.time, states_, ambient_of(rod.local), sample);
}

void RodDae::motion(const Root& root, std::span<const double> x, std::span<SegmentMotion> segments) const {
  unpack(x);
  const Grid& grid = grid_of(root);
  const Pair heading = root.heading();
  const double h = grid.spacing() * grid.length_unit(), speed = grid.length_unit() / grid.time_unit();
  Vec3 node{root.x, root.y, 0}, near_velocity;
  for (int j = 0; j < grid.segments(); ++j) {
    const Vec3 t = turned(tangents_[j], heading);
    const Vec3 mean = (speed / 2) * turned(near_velocity + states_[j].velocity, heading);
    segments[j] = {(node + (h / 2) * t).triple(), t.triple(), mean.triple()};
    node = node + h * t;
    near_velocity = states_[j].velocity;
  }
}

}  // namespace metachron::baseline
