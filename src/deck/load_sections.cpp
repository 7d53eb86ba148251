// [load] and [magnet], and the background flow of [fluid].
#include "deck/keys/section.hpp"
#include "deck/sections.hpp"
#include "formula/derivative.hpp"
#include "physics/loads/loads.hpp"

namespace metachron::deck {
namespace {

constexpr Variables of_a_load{Variable::t,  Variable::s, Variable::x0, Variable::y0,
                              Variable::z0, Variable::x, Variable::y,  Variable::z};

void set_load(LoadSettings& load, const std::string& name, const Formulas& formulas) {
  if (variables_of(formulas) == Variables{}) {
    load[name] = value_of(formulas, {});
  } else {
    load.formulas[name] = formulas;
  }
}

/// Those by x, y and z, as `name`_by_x and so on.
void set_slopes(LoadSettings& load, const std::string& name, const Formulas& vector) {
  for (const auto& [ending, axis] :
       {std::pair{"_by_x", Variable::x}, {"_by_y", Variable::y}, {"_by_z", Variable::z}})
    set_load(load, name + ending,
             {derivative(vector[0], axis), derivative(vector[1], axis), derivative(vector[2], axis)});
}

}  // namespace

void read_background_flow(Reader& reader, Problem& problem) {
  Section keys(reader, "fluid");
  const Formulas shear = keys.formulas("shear_rate", 2, {Variable::t, Variable::x0, Variable::y0}, true);
  problem.fluid.shear_rate = {};
  if (variables_of(shear) == Variables{}) {
    problem.fluid.shear_rate = {shear[0]({}), shear[1]({})};
  } else {
    set_load(problem.load, "shear_rate", shear);
  }
  Section wet = keys.only_if(problem.fluid.model != FluidModel::none, "fluid.model",
                             "needs a fluid, but fluid.model is \"none\"; remove one of them");
  Formulas flow = wet.formulas("flow", 3, {Variable::t, Variable::x, Variable::y, Variable::z});
  add_pressure_flow(wet, problem.fluid, flow);
  if (std::ranges::all_of(flow, [](const Formula& part) { return part.equals(0); })) return;
  set_load(problem.load, "flow", flow);
  set_slopes(problem.load, "flow", flow);
}

void read_loads(Reader& reader, LoadSettings& load) {
  std::vector<LoadKey> keys = load_keys();
  std::erase_if(keys, [](const LoadKey& key) { return key.is_of_fluid() || key.kind == LoadKey::slope; });
  std::ranges::stable_sort(keys, {}, [](const LoadKey& key) { return std::string_view(key.section); });
  for (const LoadKey& key : keys) {
    Section section(reader, key.section);
    set_load(load, key.name,
             key.kind == LoadKey::flag
                 ? Formulas{section.boolean(key.name, false) ? 1.0 : 0.0}
                 : section.formulas(key.name, key.kind == LoadKey::number ? 1 : 3, of_a_load));
  }
  if (load.acts("gradient_force")) {
    set_slopes(load, "field", load.formulas_of("field"));
  } else if (load.acts("susceptibility_across")) {
    reader.conflict(
        {"magnet.susceptibility_across", "magnet.gradient_force"},
        "magnet.susceptibility_across gives no torque, and acts only with magnet.gradient_force = true; "
        "set that, or remove it");
  }

  if (load.acts("field") && !load.acts("moment") && !load.acts("susceptibility") &&
      !load.acts("susceptibility_across") && reader.problems().count() == 0) {
    reader.problems().warn(reader.document().find("magnet.field")->place,
                           "magnet.field has no effect without magnet.moment or magnet.susceptibility");
  }
}

}  // namespace metachron::deck
