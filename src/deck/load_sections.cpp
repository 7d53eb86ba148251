// [load] and [magnet], and the background flow of [fluid].
#include "deck/section.hpp"
#include "deck/sections.hpp"
#include "formula/derivative.hpp"
#include "physics/loads/loads.hpp"

namespace metachron::deck {
namespace {

constexpr Variables of_a_load{Variable::t, Variable::s, Variable::x0, Variable::y0,
                              Variable::x, Variable::y, Variable::z};

void set_load(LoadSettings& load, const std::string& name, const Formulas& formulas) {
  if (variables_of(formulas) == Variables{}) {
    load[name] = value_of(formulas, {});
  } else {
    load.formulas[name] = formulas;
  }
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
  for (const auto& [name, axis] :
       {std::pair{"flow_by_x", Variable::x}, {"flow_by_y", Variable::y}, {"flow_by_z", Variable::z}})
    set_load(problem.load, name,
             {derivative(flow[0], axis), derivative(flow[1], axis), derivative(flow[2], axis)});
}

void read_loads(Reader& reader, LoadSettings& load) {
  std::vector<LoadKey> keys = load_keys();
  std::erase_if(keys, std::mem_fn(&LoadKey::is_of_fluid));
  std::ranges::stable_sort(keys, {}, [](const LoadKey& key) { return std::string_view(key.section); });
  for (const LoadKey& key : keys)
    set_load(load, key.name,
             Section(reader, key.section).formulas(key.name, key.kind == LoadKey::number ? 1 : 3, of_a_load));

  if (load.acts("field") && !load.acts("moment") && !load.acts("susceptibility") &&
      reader.problems().count() == 0) {
    reader.problems().warn(reader.document().find("magnet.field")->place,
                           "magnet.field has no effect without magnet.moment or magnet.susceptibility");
  }
}

}  // namespace metachron::deck
