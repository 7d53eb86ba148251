#include <malloc.h>

#include "app/bench/benchmarks.hpp"
#include "app/bench/machine.hpp"
#include "measure/segments.hpp"
#include "physics/stokes/solve/slender_body.hpp"
#include "simulation/make_stepper.hpp"
#include "support/random.hpp"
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

/// Blobs, their forces, and the sum that is wanted of them.
struct SumCase {
  Mobility::Settings settings;
  std::vector<Triple> points, forces;
};

SumCase carpet_case(Index rods, double spacing, double tolerance, bool is_periodic) {
  Problem problem = bench_carpet(RodModel::spatial, rods, 20);
  problem.carpet.spacing = {spacing, spacing};
  problem.carpet.periodic = is_periodic;
  problem.fluid.tolerance = tolerance;
  Segments segments = beating_segments(problem);
  return {carpet_mobility(problem.carpet, problem.rod, problem.fluid), std::move(segments.midpoints),
          std::move(segments.forces)};
}

/// Blobs of unit radius, about three radii apart, with random forces, in an endless fluid.
SumCase cloud_case(std::string_view shape, Index count, double tolerance) {
  using namespace triples;
  constexpr std::array<Triple, 3> clumps{{{0, 0, 0}, {3e3, -2e2, 9e2}, {-1e4, 7e3, -2e4}}};
  const auto blobs = static_cast<double>(count);
  SumCase cloud{{1, 1, tolerance, SumMethod::fast, {}}, {}, {}};
  for (Index i = 0; i < count; ++i) {
    const auto draw = [&](Index purpose) { return 2 * uniform_random(1, i, purpose) - 1; };
    const double z = draw(0), angle = pi * draw(1), across = std::sqrt(1 - z * z);
    const double radius = shape == "sphere"
                              ? std::sqrt(0.7 * blobs)
                              : std::cbrt((shape == "ball" ? 6 : 2) * blobs * std::abs(draw(2)));
    cloud.points.push_back(clumps[shape == "clumps" ? i % 3 : 0] +
                           radius * Triple{across * std::cos(angle), across * std::sin(angle), z});
    cloud.forces.push_back({draw(3), draw(4), draw(5)});
  }
  // Points should follow their neighbours, as a rod's blobs do.
  std::ranges::sort(cloud.points, {}, [](const Triple& point) {
    return Triple{std::floor(point[2] / 5), std::floor(point[1] / 5), point[0]};
  });
  cloud.settings.domain = Domain::endless_around(Ranks(MPI_COMM_SELF), cloud.points, 1);
  return cloud;
}

struct SumTimes {
  double error, placing, summing, bytes;
  double direct;  ///< the seconds of the direct sum
};

/// The direct sum costs the same for every target, so a sample of them gives its time and the fast sum's
/// error. A periodic case has neither. Each time is the best of some `turns`.
SumTimes time_sums(const SumCase& sum, int turns = 3) {
  using namespace triples;
  const std::size_t count = sum.points.size();
  const Ranks alone(MPI_COMM_SELF);
  Mobility::Settings settings = sum.settings;
  std::vector<Triple> velocities(count);
  SumTimes times{};
  const double bytes_before = allocated_bytes();
  settings.method = SumMethod::fast;
  Mobility fast(alone, settings);
  times.placing = best_seconds(turns, [&] { fast.place(sum.points); });
  times.summing = best_seconds(turns, [&] { fast.at_blobs(sum.forces, velocities); });
  times.bytes = allocated_bytes() - bytes_before;
  if (settings.domain.period) return times;

  std::vector<Triple> targets, exact;
  const std::size_t stride = count / 512 | 1;
  for (std::size_t i = 0; i < count && targets.size() < 512; i += stride) targets.push_back(sum.points[i]);
  settings.method = SumMethod::direct;
  Mobility direct(alone, settings);
  const double sampling =
      best_seconds(turns, [&] { exact = direct.at_points(sum.points, sum.forces, targets); });
  double error = 0, size = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    error += dot(velocities[i * stride] - exact[i], velocities[i * stride] - exact[i]);
    size += dot(exact[i], exact[i]);
  }
  times.error = std::sqrt(error / size);
  times.direct = sampling * static_cast<double>(count) / static_cast<double>(targets.size());
  return times;
}

std::vector<BenchTable::Cell> measure_sums(Index rods, double spacing, double tolerance) {
  const SumCase sum = carpet_case(rods, spacing, tolerance, false);
  const auto [error, placing, summing, bytes, direct] = time_sums(sum);
  const auto count = static_cast<double>(sum.points.size());
  return {count / 20,      spacing, tolerance,
          error,           placing, summing,
          bytes / 1e6,     direct,  count * count / direct,
          direct / summing};
}

struct TimedWork {
  Workload work;
  double nanoseconds;
};

/// The costs, none negative, with the least relative misfit. Each iteration of Lee and Seung's multiplicative
/// rule lowers it. A few dozen leave the costs that the timings cannot tell apart near their present ratio.
auto fit_costs(const std::vector<TimedWork>& timings) {
  constexpr int iterations = 60;
  auto costs = Workload::costs;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    decltype(costs) measured{}, modelled{};
    for (const auto& [work, nanoseconds] : timings) {
      for (std::size_t kind = 0; kind < costs.size(); ++kind) {
        const double amount = work[static_cast<Work>(kind)] / nanoseconds;
        measured[kind] += amount;
        modelled[kind] += amount * work.nanoseconds(costs) / nanoseconds;
      }
    }
    for (std::size_t kind = 0; kind < costs.size(); ++kind)
      costs[kind] *= modelled[kind] > 0 ? measured[kind] / modelled[kind] : 1;
  }
  return costs;
}

/// Over the tolerance.
double worst_error(std::span<SumCase> sums, const Accuracy& accuracy) {
  double worst = 0;
  for (SumCase& sum : sums) {
    sum.settings.accuracy = accuracy;
    worst = std::max(worst, time_sums(sum, 1).error / sum.settings.tolerance);
  }
  return worst;
}

}  // namespace

BenchTable bench_endless(bool quick) {
  BenchTable table{"Placing and one fast sum in an endless fluid, for some points and for ten times as many",
                   {"shape", "points", "tolerance", "worst_error", "seconds", "tenfold_seconds", "growth"},
                   {}};
  const Index few = quick ? 300 : 20'000;
  for (const char* shape : {"ball", "sphere", "clumps"}) {
    for (const double tolerance : quick ? std::vector{1e-3} : std::vector{1e-2, 1e-3, 1e-5, 1e-8}) {
      const SumTimes small = time_sums(cloud_case(shape, few, tolerance)),
                     large = time_sums(cloud_case(shape, 10 * few, tolerance));
      const double first = small.placing + small.summing, second = large.placing + large.summing;
      table.rows.push_back({shape, static_cast<double>(few), tolerance, std::max(small.error, large.error),
                            first, second, second / first});
    }
  }
  return table;
}

BenchTable bench_costs(bool quick) {
  std::vector<TimedWork> timings;
  const auto time = [&](SumCase sum) {
    sum.settings.method = SumMethod::fast;
    sum.settings.domain.sums_again = true;
    const SumTimes times = time_sums(sum);
    timings.push_back({Mobility::work(sum.settings), 1e9 * times.summing});
    sum.settings.method = SumMethod::direct;
    if (times.direct > 0) timings.push_back({Mobility::work(sum.settings), 1e9 * times.direct});
  };
  for (const Index rods : quick ? std::vector<Index>{100} : std::vector<Index>{200, 2000}) {
    for (const double tolerance : quick ? std::vector{2e-2} : std::vector{2e-2, 1e-3, 3e-4, 1e-5}) {
      for (const double spacing : {0.4, 1.2, 3.0}) {
        for (const bool is_periodic : {false, true}) time(carpet_case(rods, spacing, tolerance, is_periodic));
      }
      time(cloud_case("ball", 20 * rods, tolerance));
    }
  }
  const auto fitted = fit_costs(timings);
  BenchTable table{
      "The nanoseconds by which sums are planned, and those that fit this machine; see costs.hpp",
      {"work", "planned_ns", "fitted_ns"},
      {}};
  for (std::size_t kind = 0; kind < fitted.size(); ++kind) {
    if (std::ranges::any_of(timings,
                            [&](const TimedWork& one) { return one.work[static_cast<Work>(kind)] > 1e-2; }) &&
        static_cast<Work>(kind) != Work::prepared_entry)
      table.rows.push_back({Workload::names[kind], Workload::costs[kind], fitted[kind]});
  }
  return table;
}

/// Each constant is lowered in turn, by bisection, while the others stay as they are.
BenchTable bench_accuracy(bool quick) {
  constexpr double allowed = 0.5;
  std::vector<SumCase> sums;
  for (const double tolerance : quick ? std::vector{1e-3} : std::vector{1e-2, 1e-3, 1e-4, 1e-6}) {
    for (const double spacing : {0.4, 3.0})
      sums.push_back(carpet_case(quick ? 25 : 400, spacing, tolerance, false));
    if (!quick) sums.push_back(cloud_case("ball", 8000, tolerance));
  }
  BenchTable table{
      "The fast sum's constants, and the least that keep its error within half the tolerance; see "
      "accuracy.hpp",
      {"constant", "planned", "least", "error_if_planned", "error_if_least"},
      {}};
  const double planned_error = worst_error(sums, {});
  for (const auto& [name, value] : Accuracy::constants()) {
    const double planned = Accuracy{}.*value;
    double failing = planned_error > allowed ? planned : planned / 4,
           least = planned_error > allowed ? 2 * planned : planned;
    double error = planned_error;
    for (int halving = 0; halving < (quick ? 2 : 5); ++halving) {
      Accuracy tried;
      tried.*value = (failing + least) / 2;
      const double found = worst_error(sums, tried);
      (found <= allowed ? least : failing) = tried.*value;
      if (found <= allowed) error = found;
    }
    table.rows.push_back({name, planned, least, planned_error, error});
  }
  return table;
}

BenchTable bench_stokes(bool quick) {
  BenchTable table{"One Stokes sum over rods of 20 segments",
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
