#include "steppers/bodies_alone.hpp"

#include "steppers/chain_of.hpp"
#include "steppers/coupling_terms.hpp"

namespace metachron {

BodiesAlone::BodiesAlone(const Problem& problem, const Carpet& carpet)
    : carpet_(carpet),
      flow_(carpet, problem, flow_tolerance(problem)),
      is_steady_(!loads_of(problem).formulas.uses(of_time)),
      states_(flow_.surface_states()) {
  flow_.start(*this);
  states_.push_back({"clock", 2,
                     [this](Index /*local*/, auto row) { std::ranges::copy(clock_, row.begin()); },
                     [this](Index /*local*/, auto row) { std::ranges::copy(row, clock_.begin()); }});
}

Progress BodiesAlone::advance(double target) {
  if (!is_steady_) flow_.solve_at_rest(target);
  clock_ = {target, static_cast<double>(progress().steps + 1)};
  return progress();
}

/// After a restart, a rank without blobs learns the clock from the others.
Progress BodiesAlone::progress() const {
  Pair clock = clock_;
  carpet_.ranks().reduce(clock, MPI_MAX);
  return {clock[0], clock[0], static_cast<Index>(clock[1]), 0};
}

void BodiesAlone::forget_history() {
  flow_.solve_at_rest(progress().latest);
}

}  // namespace metachron
