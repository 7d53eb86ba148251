#include "steppers/motor_output.hpp"

namespace metachron {

MotorOutput::MotorOutput(const Physics& physics, const Carpet& carpet, Reader read)
    : has_motors_(physics.beat.has_motors()),
      motors_(physics.beat.motors),
      length_(physics.rod.length),
      stiffness_(physics.rod.bending_stiffness),
      segments_(physics.rod.segments),
      carpet_(carpet),
      read_(std::move(read)) {}

MotorOutput::Units MotorOutput::units_of(Index local) const {
  const Root& root = carpet_.root(local);
  const double length = length_ * root.variation.length, rate = root.tempo / motors_.motor_time;
  const double force = stiffness_ * root.variation.stiffness / (length * length);
  return {force, force * length / segments_ * rate, rate};
}

double MotorOutput::force_at(Index local, const MotorState::Site& site) const {
  return carpet_.root(local).variation.amplitude * motors_.force(site.plus, site.minus, site.sliding_rate);
}

std::vector<TermColumn> MotorOutput::columns() const {
  if (!has_motors_) return {};
  const auto power_of = [this](auto torque) {
    return [this, torque](Index local) {
      double sum = 0;
      for (const MotorState::Site& site : read_(local).segments)
        sum += torque(local, site) * site.sliding_rate;
      return sum * units_of(local).power;
    };
  };
  const auto of_motors = [this](Index local, const MotorState::Site& site) { return force_at(local, site); };
  const auto of_friction = [this](Index /*local*/, const MotorState::Site& site) {
    return motors_.sliding_friction * site.sliding_rate;
  };
  const auto share_of_mean = [this](Index local) {
    return read_(local).clock.frequency() * units_of(local).rate / static_cast<double>(carpet_.total_rods());
  };
  constexpr auto sum = TermColumn::Combine::sum;
  return {{"frequency", sum, share_of_mean},
          {"motor_power", sum, power_of(of_motors)},
          {"sliding_power", sum, power_of(of_friction)}};
}

std::vector<TermField> MotorOutput::fields() const {
  if (!has_motors_) return {};
  const auto field = [this](const char* name, auto value) {
    return TermField{name, 1, [this, value](Index local, std::span<double> row) {
                       std::ranges::transform(
                           read_(local).segments, row.begin(),
                           [&](const MotorState::Site& site) { return value(local, site); });
                     }};
  };
  using Site = const MotorState::Site&;
  return {field("motor_force",
                [this](Index local, Site site) { return units_of(local).force * force_at(local, site); }),
          field("bound_plus", [](Index /*local*/, Site site) { return site.plus; }),
          field("bound_minus", [](Index /*local*/, Site site) { return site.minus; })};
}

}  // namespace metachron
