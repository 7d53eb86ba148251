#include "steppers/catch_up.hpp"

namespace metachron {

void catch_up(Stepper& stepper, double time) {
  for (Progress progress = stepper.progress(); progress.earliest < time;) progress = stepper.advance(time);
}

void copy_rods(const Carpet& carpet, const RodSource& from, RodSource& to) {
  carpet.ranks().together([&] {
    std::vector<double> record(from.record_size());
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      from.save(local, record);
      to.load(local, record);
    }
    for (const TermState& source : from.term_states()) {
      record.resize(source.width);
      for (const TermState& target : to.term_states()) {
        for (Index local = 0; target.name == source.name && local < carpet.local_rods(); ++local) {
          source.save(local, record);
          target.load(local, record);
        }
      }
    }
  });
}

}  // namespace metachron
