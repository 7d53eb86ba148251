#include "steppers/stepper.hpp"

#include "steppers/semi_analytic.hpp"

namespace metachron {
namespace {

struct Maker {
  std::unique_ptr<Stepper> (*make)(const Problem&, const Carpet&);
  Footprint (*footprint)(const Problem&);
};

template <class Kind>
Maker maker() {
  return {[](const Problem& problem, const Carpet& carpet) -> std::unique_ptr<Stepper> {
            return std::make_unique<Kind>(problem, carpet);
          },
          &Kind::footprint};
}

Maker maker_for(const Problem& /*problem*/) {
  return maker<SemiAnalyticStepper>();
}

}  // namespace

std::unique_ptr<Stepper> make_stepper(const Problem& problem, const Carpet& carpet) {
  return maker_for(problem).make(problem, carpet);
}

Footprint stepper_footprint(const Problem& problem) {
  return maker_for(problem).footprint(problem);
}

}  // namespace metachron
