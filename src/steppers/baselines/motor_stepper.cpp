#include "steppers/baselines/motor_stepper.hpp"

namespace metachron::baseline {

MotorStepper::MotorStepper(const std::shared_ptr<RodDae>& dae, const Problem& problem, const Carpet& carpet)
    : ImplicitStepper(dae, problem.time, carpet),
      equations_(*dae),
      rods_(carpet),
      motors_(problem.beat.motors),
      output_(problem, carpet, [this](Index local) {
        const LocalArray<const double> x(integrator().state());
        const std::size_t size = equations_.shape().size();
        return MotorState{equations_.motor_sites(rods_.root(local), {&x[local * size], size}),
                          clocks_[local]};
      }) {
  for (Index local = 0; local < carpet.local_rods(); ++local)
    clocks_.push_back(starting_state(motors_, problem.beat.cycle, 0, carpet.root(local).phase).clock);
}

void MotorStepper::note_step(Index local, double step, std::span<const double> before,
                             std::span<const double> after) {
  clocks_[local].advance(step * tempo(local), equations_.tip_sliding(after) - equations_.tip_sliding(before),
                         motors_.turnover());
}

void MotorStepper::sample(Index local, RodSample& sample) const {
  ImplicitStepper::sample(local, sample);
  sample.phase = phase_angle(clocks_[local].phase());
  sample.frequency = clocks_[local].frequency() * tempo(local);
}

std::vector<TermState> MotorStepper::term_states() const {
  std::vector<TermState> states = ImplicitStepper::term_states();
  states.push_back(
      {"stroke_clock", std::ssize(stroke_clock_fields),
       [this](Index local, std::span<double> row) { write_clock(clocks_[local], row, 0); },
       [this](Index local, std::span<const double> row) { clocks_[local] = read_clock(row, 0); }});
  return states;
}

}  // namespace metachron::baseline
