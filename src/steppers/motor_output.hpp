#pragma once

#include "carpet/carpet.hpp"
#include "carpet/term_output.hpp"
#include "physics/physics.hpp"

namespace metachron {

/// What a stepper's motors add to the frames and the series, in the deck's units; nothing if it has none.
class MotorOutput {
 public:
  using Reader = std::function<MotorState(Index local)>;

  MotorOutput(const Physics& physics, const Carpet& carpet, Reader read);

  std::vector<TermColumn> columns() const;
  std::vector<TermField> fields() const;

 private:
  /// A rod's own, of a torque per length, of the power at one segment, and of a rate.
  struct Units {
    double force, power, rate;
  };
  Units units_of(Index local) const;
  double force_at(Index local, const MotorState::Site& site) const;

  bool has_motors_;
  Motors motors_;
  double length_, stiffness_;
  int segments_;
  const Carpet& carpet_;
  Reader read_;
};

}  // namespace metachron
