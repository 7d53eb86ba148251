#include <malloc.h>

#include "app/bench/benchmarks.hpp"
#include "app/bench/machine.hpp"
#include "measure/segments.hpp"
#include "physics/stokes/slender_body.hpp"
#include "simulation/make_stepper.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

double allocated_bytes() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// The segments of a carpet a little way into its beat.
Segments beating_segments(const Problem& problem) {
  const Carpet carpet(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat);
  const auto stepper = make_stepper(problem, carpet);
  const double target = 4 * problem.time.step.value();
  while (stepper->advance(target).earliest < target) {
  }
  return {carpet, *stepper, problem.rod.segments};
}

std::vector<BenchTable::Cell> measure_sums(Index rods, double spacing, double tolerance) {
  using namespace triples;
  Problem problem = bench_carpet(RodModel::spatial, rods, 20);
  problem.carpet.spacing = {spacing, spacing};
  problem.fluid.tolerance = tolerance;
  const Segments segments = beating_segments(problem);
  const std::size_t count = segments.midpoints.size();
  const Ranks alone(MPI_COMM_SELF);
  Mobility::Settings settings = carpet_mobility(problem.carpet, problem.rod, problem.fluid);

  std::vector<Triple> velocities(count);
  const double bytes_before = allocated_bytes();
  settings.method = SumMethod::fast;
  Mobility fast(alone, settings);
  const double placing = best_seconds(2, [&] { fast.place(segments.midpoints); });
  const double summing = best_seconds(3, [&] { fast.at_blobs(segments.forces, velocities); });
  const double bytes = allocated_bytes() - bytes_before;

  // The direct sum costs the same for every target, so a sample of them gives its time and the fast sum's
  // error.
  std::vector<Triple> targets, exact;
  const std::size_t stride = count / 512 | 1;
  for (std::size_t i = 0; i < count && targets.size() < 512; i += stride)
    targets.push_back(segments.midpoints[i]);
  settings.method = SumMethod::direct;
  Mobility direct(alone, settings);
  const double sampling =
      best_seconds(2, [&] { exact = direct.at_points(segments.midpoints, segments.forces, targets); });
  double error = 0, size = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    error += dot(velocities[i * stride] - exact[i], velocities[i * stride] - exact[i]);
    size += dot(exact[i], exact[i]);
  }
  const double whole = sampling * static_cast<double>(count) / static_cast<double>(targets.size());
  return {static_cast<double>(problem.carpet.rods()),
          spacing,
          tolerance,
          std::sqrt(error / size),
          placing,
          summing,
          bytes / 1e6,
          whole,
          static_cast<double>(count * targets.size()) / sampling,
          whole / summing};
}

}  // namespace

BenchTable bench_stokes(bool quick) {
  BenchTable table{"stokes",
                   "One Stokes sum over rods of 20 segments",
                   {"rods", "spacing", "tolerance", "error", "placing_s", "fast_s", "fast_mb", "direct_s",
                    "direct_pairs_per_s", "gain"},
                   {}};
  for (const double spacing : {3.0, 0.4}) {
    for (const Index rods : quick ? std::vector<Index>{100} : std::vector<Index>{100, 1000, 10'000}) {
      table.rows.push_back(measure_sums(rods, spacing, 1e-3));
    }
  }
  if (!quick) table.rows.push_back(measure_sums(10'000, 3, 1e-6));
  return table;
}

}  // namespace metachron
