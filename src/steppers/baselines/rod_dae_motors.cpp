// The rows that motors add to a RodDae.
#include "steppers/baselines/rod_dae_parts.hpp"

namespace metachron::baseline {

MotorRows RodDae::motor_rows(const Root& root, const double* block, const double* block_rate,
                             double rest) const {
  const Motors& motors = problem_.beat.motors;
  return {motors,
          motors.activity * root.variation.amplitude,
          read(block, sliding) - rest,
          read(block_rate, sliding) * motors.motor_time / root.tempo,
          {read(block, teams), read(block, teams + 1)}};
}

void RodDae::add_motor_residual(const Root& root, const Grid& grid, std::span<const double> x,
                                std::span<const double> rate, std::span<double> f) const {
  const double motor_time = problem_.beat.motors.motor_time / root.tempo;
  double rest = 0, near_sliding = 0;
  Quaternion before = grid.clamp().frame;
  for (int j = 0; j < segments_; ++j) {
    const double *block = &x[j * block_size_], *block_rate = &rate[j * block_size_];
    double* out = &f[j * block_size_];
    rest += preferred_[j].y;
    const MotorRows rows = motor_rows(root, block, block_rate, rest);
    const double beyond = j + 1 < segments_ ? read(block + block_size_, active) : 0;
    write(out, sliding,
          read(block, sliding) - near_sliding - 4 * quarter_rotation(before, states_[j].frame).y);
    write(out, active, read(block, active) - beyond - grid.spacing() * rows.torque);
    for (int team = 0; team < 2; ++team)
      write(out, teams + team, motor_time * read(block_rate, teams + team) + rows.loss[team]);
    near_sliding = read(block, sliding);
    before = states_[j].frame;
  }
}

void RodDae::add_motor_jacobian(const Root& root, const Grid& grid, std::span<const double> x,
                                std::span<const double> rate, double shift, std::span<double> band) const {
  const Motors& motors = problem_.beat.motors;
  shift *= motors.motor_time / root.tempo;
  const double h = grid.spacing();
  const auto row_of = [&](int j) { return BlockRow(*this, &band[j * block_size_ * 3 * block_size_]); };
  for (int j = 0; j < segments_; ++j) {
    const BlockRow row = row_of(j);
    const MotorRows rows = motor_rows(root, &x[j * block_size_], &rate[j * block_size_], 0);
    const Vec3 axis = joint(grid, x, j).sliding_axis();
    row.add_column(spin, 0, active, -1 * axis);
    row.add(sliding, 0, sliding, 1.0);
    row.add_turn(sliding, 0, states_[j].frame, -1 * axis);
    row.add(active, 0, active, 1.0);
    row.add(active, 0, sliding, h * (motors.sliding_stiffness - shift * rows.torque_by_rate));
    for (int team = 0; team < 2; ++team) {
      row.add(active, 0, teams + team, -h * rows.torque_by_team[team]);
      row.add(teams + team, 0, teams + team, shift + rows.loss_by_team[team]);
      row.add(teams + team, 0, sliding, shift * rows.loss_by_rate[team]);
    }
    if (j == 0) continue;
    row.add(sliding, -1, sliding, -1.0);
    row.add_turn(sliding, -1, states_[j - 1].frame, axis);
    row_of(j - 1).add_column(spin, 1, active, axis);
    row_of(j - 1).add(active, 1, active, -1.0);
  }
}

std::vector<MotorState::Site> RodDae::motor_sites(const Root& root, std::span<const double> x) const {
  unpack(x);
  const Grid& grid = grid_of(root);
  const double unit = problem_.beat.motors.motor_time / (root.tempo * grid.time_unit());
  std::vector<MotorState::Site> sites;
  double rate = 0;
  for (int j = 0; j < segments_; ++j) {
    const Joint here(grid.cell(j), j > 0 ? states_[j - 1] : grid.clamp(), states_[j], {}, 0);
    const double* block = &x[j * block_size_];
    rate += unit * dot(here.sliding_axis(), here.relative_spin);
    const auto bound = [&](int team) {
      return MotorRows::bound_of(problem_.beat.motors, read(block, teams + team));
    };
    sites.push_back({0, bound(0), bound(1), rate});
  }
  return sites;
}

}  // namespace metachron::baseline
