// Pushes two cilia sideways, as load.body_force would, and prints their tips: mpirun -n 2 push
#include <cstdio>
#include <metachron/simulation.hpp>

int main() try {
  metachron::Simulation simulation("pair.toml");
  simulation.add_force([](const metachron::Midpoints& /*at*/, std::span<metachron::Triple> force) {
    for (metachron::Triple& per_length : force) per_length = {0.1, 0.2, 0};
  });
  simulation.advance_to(0.1);

  const metachron::Rods rods = simulation.rods(metachron::Scope::carpet);
  if (simulation.rank() > 0) return 0;
  for (const metachron::Index rod : rods.numbers) {
    const auto [x, y, z] = rods.position[rod * (rods.segments + 1) + rods.segments];
    std::printf("%.9f %.9f %.9f\n", x, y, z);
  }
} catch (const metachron::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return static_cast<int>(error.code());
}
