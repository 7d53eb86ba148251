#include "steppers/lone_beat.hpp"

#include <utility>

#include "rod/flaw.hpp"
#include "rod/pack_rod.hpp"
#include "steppers/chain_of.hpp"
#include "steppers/kernels.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {
namespace {

Chain lone_chain(const Physics& physics, int segments) {
  Physics lone;
  lone.rod = physics.rod;
  lone.fluid = physics.fluid;
  lone.beat = physics.beat;
  lone.rod.model = RodModel::planar;
  lone.rod.base = RodBase::clamped;
  lone.rod.segments = segments;
  if (lone.rod.has_live_curvature()) lone.rod.rest_formulas.reset();
  lone.fluid.shear_rate = {};
  Chain chain = chain_of(lone);
  chain.totals = {};
  return chain;
}

/// One pack, of which only the first lane moves. Times are in τ.
class LoneRod {
 public:
  explicit LoneRod(Chain chain)
      : chain_(std::move(chain)),
        kernel_(select_kernel(RodModel::planar, InstructionSet::portable)),
        rule_(StepRule::controlled(chain_, 1e-3, 0)),
        pack_(PackLayout(chain_).rows() * kernel_.width),
        workspace_(kernel_.workspace_size(chain_)) {
    rule_.discounts_slips = true;
    const RodSettings rod{.model = RodModel::planar, .segments = chain_.segments(), .flaw = 0.03};
    for (int lane = 0; lane < kernel_.width; ++lane) start_rod(chain_, {}, column(lane));
    kernel_.relax(chain_, pack_.data(), workspace_.data());
    bend_rod(chain_, flaw_rotations(rod, 0, 0), column(0));
    for (int lane = 0; lane < kernel_.width; ++lane) {
      start_motors(chain_, {}, starting_state(motors(), {}, chain_.segments(), 0), column(lane));
      if (lane > 0) column(lane)[PackLayout::time] = std::numeric_limits<double>::max();
    }
  }

  /// Returns false if it cannot.
  bool go_on(double time) {
    constexpr Index most_attempts = 20'000;
    const double target = column(0)[PackLayout::time] + time * motors().motor_time;
    kernel_.advance(chain_, rule_, target, most_attempts, pack_.data(), workspace_.data());
    return column(0)[PackLayout::time] == target;
  }

  /// Until three periods in a row agree, or for as many as are worth the wait.
  bool settle() {
    constexpr double agreement = 1e-3, most_cycles = 24;
    constexpr int most_rounds = 2000;
    StrokeClock last;
    for (int round = 0, agreeing = 0; round < most_rounds && agreeing < 2 && last.cycles < most_cycles;
         ++round) {
      if (!go_on(std::max(last.period / 2, 2 / motors().turnover()))) return false;
      const StrokeClock now = state().clock;
      if (now.cycles == last.cycles) continue;
      agreeing = std::abs(now.period - last.period) < agreement * now.period ? agreeing + 1 : 0;
      last = now;
    }
    return last.period > 0;
  }

  MotorState state() {
    MotorState state = motor_state_of(chain_, {pack_.data(), kernel_.width});
    for (int j = 0; j < chain_.segments(); ++j)
      state.segments[j].strain = column(0)[PackLayout(chain_).rotation(j)] - chain_.beat.row(1, 0)[j];
    return state;
  }

 private:
  const Motors& motors() const { return chain_.motors.value(); }
  Column<double> column(int lane) { return {pack_.data() + lane, kernel_.width}; }

  Chain chain_;
  Kernel kernel_;
  StepRule rule_;
  AlignedBuffer pack_, workspace_;
};

MotorCycle next_cycle(LoneRod& rod) {
  constexpr int phases = 128;
  const StrokeClock clock = rod.state().clock;
  MotorCycle cycle;
  double wait = (std::ceil(clock.phase()) - clock.phase()) * clock.period;
  for (int k = 0; k < phases; ++k) {
    if (!rod.go_on(std::exchange(wait, clock.period / phases))) return {};
    cycle.states.push_back(rod.state());
  }
  return cycle;
}

double to_three_digits(double x) {
  const double scale = std::pow(10, 2 - std::floor(std::log10(x)));
  return std::round(x * scale) / scale;
}

}  // namespace

MotorOnset lone_onset(const Physics& physics) {
  return MotorOnset(lone_chain(physics, physics.rod.segments));
}

LoneBeat find_lone_beat(const Physics& physics, bool with_cycle) {
  constexpr int enough_segments = 64;
  const Motors& motors = physics.beat.motors;
  const std::complex<double> rate = lone_onset(physics).leading_rate(motors.activity);
  const bool swings = rate.imag() > std::abs(rate.real());
  LoneBeat beat{rate.real() / motors.motor_time, (swings ? rate.imag() : motors.turnover()) / two_pi, {}};
  if (beat.beats()) {
    const int segments = physics.rod.segments;
    LoneRod rod(lone_chain(physics, with_cycle ? segments : std::min(segments, enough_segments)));
    if (rod.settle()) {
      beat.frequency = 1 / rod.state().clock.period;
      if (with_cycle) beat.cycle = next_cycle(rod);
    }
  }
  beat.frequency = to_three_digits(beat.frequency / motors.motor_time);
  return beat;
}

}  // namespace metachron
