#include "app/experiment/cases.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "physics/fluid/drag.hpp"

namespace metachron::experiment {
namespace {

/// The paper's system has inertia, which cilia lack. So this is a fibre of rubber, with E = 1 MPa and
/// ρ = 1100 kg/m³, in a silicone oil of 0.05 Pa·s.
Problem whirling_fibre() {
  Problem problem;
  problem.rod.model = RodModel::reduced;
  problem.rod.length = 20;
  problem.rod.radius = 0.2;
  problem.rod.bending_stiffness = 1.26;
  problem.rod.mass_per_length = 1.38e-7;
  problem.rod.rotary_inertia = 1.38e-9;
  problem.fluid.viscosity = 5e-5;
  problem.beat.frequency = 5;
  problem.reduced.drive = ReducedDrive::manufactured;
  return problem;
}

Problem cilium(double length, double frequency, BeatType beat) {
  Problem problem;
  problem.rod.length = length;
  problem.rod.radius = 0.1;
  problem.rod.bending_stiffness = 600;
  problem.rod.twist_stiffness = 400;
  problem.beat.type = beat;
  problem.beat.frequency = frequency;
  return problem;
}

/// Long enough for drag to bend it far from its preferred shape.
Problem long_cilium() {
  Problem problem = cilium(30, 25, BeatType::wave);
  problem.rod.rest_curvature = {0, 0.033, 0};
  problem.beat.amplitude = {0.1, 0.13};
  problem.beat.wavelength = 45;
  return problem;
}

}  // namespace

std::vector<Case> cases() {
  std::vector<Case> all{{"reduced", "Reduced system: rubber fibre in oil", "mm, s, mN", whirling_fibre()},
                        {"long_cilium", "Full rod: long cilium in water", "µm, s, pN", long_cilium()},
                        {"airway_cilium", "Full rod: airway cilium in water", "µm, s, pN",
                         cilium(6, 15, BeatType::fulford_blake)}};
  for (Case& each : all) each.problem.time.end = 1 / each.problem.beat.frequency;
  return all;
}

std::vector<std::pair<std::string, std::string>> parameters(const Case& of) {
  const RodSettings& rod = of.problem.rod;
  const FluidSettings& fluid = of.problem.fluid;
  const BeatSettings& beat = of.problem.beat;
  const ReducedSettings& reduced = of.problem.reduced;
  std::vector<std::pair<std::string, std::string>> list;
  const auto add = [&](const char* key, double value) {
    list.emplace_back(key, fmt::format("{:.4g}", value));
  };
  const auto add_all = [&](const char* key, const auto& values) {
    list.emplace_back(key, fmt::format("[{:.4g}]", fmt::join(values, ", ")));
  };
  const Drag drag = surroundings(fluid, rod).drag.front();
  add("rod.length", rod.length);
  add("rod.radius", rod.radius);
  add("rod.bending_stiffness", rod.bending_stiffness);
  add("rod.mass_per_length", rod.mass_per_length);
  add("fluid.viscosity", fluid.viscosity);
  add_all("fluid.drag", Triple{drag.tangential, drag.normal, drag.spin});
  add("beat.frequency", beat.frequency);
  if (rod.model == RodModel::reduced) {
    add("rod.rotary_inertia", rod.rotary_inertia);
    list.emplace_back("reduced.drive", "\"manufactured\"");
    add("reduced.period", reduced.period_for(rod.length));
    add_all("reduced.a", reduced.a);
    add("reduced.modulation", reduced.modulation);
    return list;
  }
  add("rod.twist_stiffness", rod.twist_stiffness);
  list.emplace_back("beat.type", beat.type == BeatType::wave ? "\"wave\"" : "\"fulford_blake\"");
  if (beat.type == BeatType::wave) {
    add_all("rod.rest_curvature", rod.rest_curvature);
    add_all("beat.amplitude", beat.amplitude);
    add("beat.wavelength", beat.wavelength);
  }
  return list;
}

std::vector<Contender> contenders(const Case& of) {
  std::vector<Contender> all{{"semi_analytic", StepperKind::semi_analytic, InstructionSet::one_lane},
                             {"explicit", StepperKind::explicit_baseline},
                             {"implicit", StepperKind::implicit_baseline},
                             {"implicit_bdf3", StepperKind::implicit_baseline, InstructionSet::best, 3}};
  if (of.problem.rod.model != RodModel::reduced) {
    all.insert(all.begin() + 1, {"semi_analytic_simd", StepperKind::semi_analytic});
  }
  return all;
}

}  // namespace metachron::experiment
