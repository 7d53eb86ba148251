#include "rod/motors.hpp"

#include <algorithm>

namespace metachron {

MotorState MotorCycle::at(double phase) const {
  const auto count = static_cast<double>(states.size());
  const std::size_t index = std::min(static_cast<std::size_t>(phase * count), states.size() - 1);
  const double share = phase * count - static_cast<double>(index);
  MotorState state = states[index];
  for (std::size_t j = 0; j < state.segments.size(); ++j) {
    const MotorState::Site &here = state.segments[j], &next = states[(index + 1) % states.size()].segments[j];
    state.segments[j] = {std::lerp(here.strain, next.strain, share), std::lerp(here.plus, next.plus, share),
                         std::lerp(here.minus, next.minus, share)};
  }
  state.clock.wait(share / count * state.clock.period);
  return state;
}

MotorState starting_state(const Motors& motors, const MotorCycle& cycle, int segments, double phase) {
  if (!cycle.states.empty()) return cycle.at(phase);
  const double bound = motors.resting_fraction();
  return {std::vector(segments, MotorState::Site{0, bound, bound}), {}};
}

}  // namespace metachron
