#include "simulation/paired.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/make_stepper.hpp"

namespace metachron {
namespace {

Problem with_stepper(Problem problem, StepperKind kind) {
  problem.time.stepper = kind;
  return problem;
}

}  // namespace

PairedStepper::PairedStepper(const Problem& problem, const Carpet& carpet)
    : members_{{{make_stepper(with_stepper(problem, StepperKind::semi_analytic), carpet),
                 {"semi_analytic", "Stepping"}},
                {make_stepper(with_stepper(problem, StepperKind::implicit_baseline), carpet),
                 {"implicit", "Stepping"}}}},
      baseline_(problem.rod.segments) {}

Footprint PairedStepper::footprint(const Problem& problem) {
  const Footprint first = stepper_footprint(with_stepper(problem, StepperKind::semi_analytic));
  const Footprint second = stepper_footprint(with_stepper(problem, StepperKind::implicit_baseline));
  return first + second;
}

Progress PairedStepper::advance(double target) {
  for (auto& [stepper, activity] : members_) {
    if (stepper->progress().earliest >= target) continue;
    const Activity::Timer timer(activity);
    stepper->advance(target);
  }
  return progress();
}

Progress PairedStepper::progress() const {
  Progress both = members_[0].stepper->progress();
  const Progress baseline = members_[1].stepper->progress();
  both.earliest = std::min(both.earliest, baseline.earliest);
  both.latest = std::max(both.latest, baseline.latest);
  return both;
}

void PairedStepper::forget_history() {
  for (const Member& member : members_) member.stepper->forget_history();
}

std::string PairedStepper::kernel() const {
  return members_[0].stepper->kernel() + " beside " + members_[1].stepper->kernel();
}

void PairedStepper::sample(Index local, RodSample& sample) const {
  members_[0].stepper->sample(local, sample);
  members_[1].stepper->sample(local, baseline_);
  sample.difference.resize(sample.position.size());
  for (std::size_t node = 0; node < sample.position.size(); ++node) {
    const Triple &a = sample.position[node], &b = baseline_.position[node];
    sample.difference[node] = std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }
}

Index PairedStepper::record_size() const {
  return members_[0].stepper->record_size() + members_[1].stepper->record_size();
}

void PairedStepper::save(Index local, std::span<double> record) const {
  const Index split = members_[0].stepper->record_size();
  members_[0].stepper->save(local, record.first(split));
  members_[1].stepper->save(local, record.subspan(split));
}

void PairedStepper::load(Index local, std::span<const double> record) {
  const Index split = members_[0].stepper->record_size();
  members_[0].stepper->load(local, record.first(split));
  members_[1].stepper->load(local, record.subspan(split));
}

Index PairedStepper::earlier_record_size(int format_version) const {
  return members_[0].stepper->earlier_record_size(format_version) +
         members_[1].stepper->earlier_record_size(format_version);
}

void PairedStepper::load_earlier(Index local, int format_version, std::span<const double> record) {
  const Index split = members_[0].stepper->earlier_record_size(format_version);
  members_[0].stepper->load_earlier(local, format_version, record.first(split));
  members_[1].stepper->load_earlier(local, format_version, record.subspan(split));
}

}  // namespace metachron
