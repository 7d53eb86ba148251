#include "steppers/catch_up.hpp"

namespace metachron {

void catch_up(Stepper& stepper, double time) {
  for (Progress progress = stepper.progress(); progress.earliest < time;) progress = stepper.advance(time);
}

void copy_states(const std::vector<TermState>& from, const std::vector<TermState>& to, Index rows) {
  for (const TermState& source : from) {
    std::vector<double> row(source.width);
    for (const TermState& target : to) {
      for (Index local = 0; target.name == source.name && local < rows; ++local) {
        source.save(local, row);
        target.load(local, row);
      }
    }
  }
}

void copy_rods(const Carpet& carpet, const RodSource& from, RodSource& to) {
  carpet.ranks().together([&] {
    std::vector<double> record(from.record_size());
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      from.save(local, record);
      to.load(local, record);
    }
    copy_states(from.term_states(), to.term_states(), carpet.local_rods());
    for (const SharedState& source : from.shared_states()) {
      for (const SharedState& target : to.shared_states()) {
        if (target.name == source.name) target.load(source.save());
      }
    }
    if (from.surface() != nullptr)
      copy_states(from.surface_states(), to.surface_states(), std::ssize(from.surface()->numbers));
  });
}

}  // namespace metachron
