// The measurements of `metachron bench`. Every rank runs each on its own, at the same time.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "output/directory.hpp"
#include "steppers/problem.hpp"

namespace metachron {

struct BenchTable {
  using Cell = std::variant<std::string, double>;

  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;
};

/// Airway cilia on a square carpet, with a wave beat at 100 steps to the beat.
Problem bench_carpet(RodModel model, Index rods, int segments);

BenchTable bench_answers(bool quick);
BenchTable bench_machine(bool quick);
BenchTable bench_kernels(bool quick);
BenchTable bench_features(bool quick);
BenchTable bench_sizes(bool quick);
BenchTable bench_coupled(bool quick);
BenchTable bench_layers(bool quick);
BenchTable bench_contact(bool quick);
BenchTable bench_stokes(bool quick);
BenchTable bench_endless(bool quick);
BenchTable bench_costs(bool quick);
BenchTable bench_accuracy(bool quick);

struct LoneBench {
  const char* name;
  BenchTable (*measure)(bool quick);
};
inline constexpr std::array<LoneBench, 12> lone_benches{{{"answers", bench_answers},
                                                         {"machine", bench_machine},
                                                         {"coupled", bench_coupled},
                                                         {"layers", bench_layers},
                                                         {"contact", bench_contact},
                                                         {"kernels", bench_kernels},
                                                         {"features", bench_features},
                                                         {"sizes", bench_sizes},
                                                         {"stokes", bench_stokes},
                                                         {"endless", bench_endless},
                                                         {"costs", bench_costs},
                                                         {"accuracy", bench_accuracy}}};

/// Collective over MPI_COMM_WORLD.
BenchTable bench_ghosts(bool quick);
/// Collective over MPI_COMM_WORLD. It removes the frames that it writes.
BenchTable bench_output(bool quick, OutputDirectory& directory);

inline std::vector<std::string> bench_table_names() {
  std::vector<std::string> names{"ghosts", "output"};
  for (const LoneBench& bench : lone_benches) names.emplace_back(bench.name);
  std::ranges::sort(names);
  return names;
}

}  // namespace metachron
