#include "library/rod_arrays.hpp"

#include "measure/rod_totals.hpp"

namespace metachron {

Rods own_rods(const Engine& engine, const Problem& problem, double time) {
  const std::span numbers = engine.carpet().numbers();
  Rods rods;
  rods.time = time;
  rods.segments = problem.rod.segments;
  rods.numbers.assign(numbers.begin(), numbers.end());
  const auto append = [&](std::vector<Triple>& all, const std::vector<Triple>& of_rod) {
    all.reserve(numbers.size() * of_rod.size());
    all.insert(all.end(), of_rod.begin(), of_rod.end());
  };
  RodSample rod(rods.segments);
  for (Index local = 0; local < std::ssize(numbers); ++local) {
    engine.stepper().sample(local, rod);
    require_finite(rod, rates_of(rod), numbers[local], time);
    append(rods.position, rod.position);
    append(rods.velocity, rod.velocity);
    append(rods.curvature, rod.curvature);
    append(rods.force, rod.force);
    rods.phase.push_back(rod.phase);
    rods.elastic_energy.push_back(rod.elastic_energy);
    rods.kinetic_energy.push_back(rod.kinetic_energy);
    rods.power.push_back(rod.power);
    if (!has_base_loads(problem)) continue;
    rods.base_force.push_back(rod.base_load.linear);
    rods.base_moment.push_back(rod.base_load.angular);
  }
  return rods;
}

Rods whole_carpet(const Rods& own, const Problem& problem, const RodGather& gather) {
  const auto on_bases = [&](const std::vector<Triple>& loads) {
    return has_base_loads(problem) ? gather.whole<Triple>(loads, 1) : loads;
  };
  return {.time = own.time,
          .segments = own.segments,
          .numbers = {gather.numbers().begin(), gather.numbers().end()},
          .position = gather.whole<Triple>(own.position, own.segments + 1),
          .velocity = gather.whole<Triple>(own.velocity, own.segments + 1),
          .curvature = gather.whole<Triple>(own.curvature, own.segments),
          .force = gather.whole<Triple>(own.force, own.segments),
          .phase = gather.whole<double>(own.phase, 1),
          .elastic_energy = gather.whole<double>(own.elastic_energy, 1),
          .kinetic_energy = gather.whole<double>(own.kinetic_energy, 1),
          .power = gather.whole<double>(own.power, 1),
          .base_force = on_bases(own.base_force),
          .base_moment = on_bases(own.base_moment)};
}

}  // namespace metachron
