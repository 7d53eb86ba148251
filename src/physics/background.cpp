#include "physics/background.hpp"

#include "support/error.hpp"
#include "support/triples.hpp"

namespace metachron {

Background::Background(const Physics& physics)
    : is_still_(!physics.has_background_flow()),
      shear_rate_(physics.load.acts("shear_rate")
                      ? physics.load.formulas_of("shear_rate")
                      : Formulas{physics.fluid.shear_rate[0], physics.fluid.shear_rate[1], 0}),
      flow_(physics.load.formulas_of("flow")) {}

Triple Background::at(const Triple& point, const Pair& root, double time) const {
  using namespace triples;
  const auto checked = [&](const Formulas& formulas, const char* key) {
    const Triple value = value_of(formulas, {{time, 0, root[0], root[1], point[0], point[1], point[2]}});
    if (std::ranges::all_of(value, [](double part) { return std::isfinite(part); })) return value;
    throw Error(ExitCode::numerics, explain_formula_fault(key, time));
  };
  return point[2] * checked(shear_rate_, "fluid.shear_rate") + checked(flow_, "fluid.flow");
}

}  // namespace metachron
