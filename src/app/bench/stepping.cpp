#include <limits>

#include "app/bench/benchmarks.hpp"
#include "app/bench/machine.hpp"
#include "formula/parser.hpp"
#include "physics/load_estimate.hpp"
#include "simulation/make_stepper.hpp"
#include "steppers/kernels.hpp"
#include "steppers/semi_analytic.hpp"

namespace metachron {
namespace {

/// A carpet on this rank alone, stepped as in a run.
class TimedCarpet {
 public:
  explicit TimedCarpet(const Problem& problem)
      : problem_(problem),
        carpet_(Ranks(MPI_COMM_SELF), problem.carpet, problem.beat),
        stepper_(make_stepper(problem, carpet_)) {}

  /// Goes on for a number of the problem's steps, and returns the time per segment-step.
  double run(int steps) {
    const Progress before = stepper_->progress();
    const double target = before.latest + steps / (100 * problem_.beat.frequency);
    Progress after = before;
    const double seconds = best_seconds(1, [&] {
      while (after.earliest < target) after = stepper_->advance(target);
    });
    const double time = 1e9 * seconds / ((after.rod_steps - before.rod_steps) * problem_.rod.segments);
    nanoseconds_ = std::min(nanoseconds_, time);
    return time;
  }

  /// The least so far.
  double nanoseconds() const { return nanoseconds_; }
  const Problem& problem() const { return problem_; }
  std::string kernel() const { return stepper_->kernel(); }

 private:
  Problem problem_;
  Carpet carpet_;
  std::unique_ptr<Stepper> stepper_;
  double nanoseconds_ = std::numeric_limits<double>::infinity();
};

double operations_per_segment(const Problem& problem) {
  const Chain chain = chain_of(problem);
  return count_operations(chain, step_rule_of(problem.time, chain, problem.beat.frequency)) /
         problem.rod.segments;
}

const char* model_name(RodModel model) {
  return model == RodModel::planar ? "planar" : "spatial";
}

}  // namespace

Problem bench_carpet(RodModel model, Index rods, int segments) {
  Problem problem;
  const auto side = static_cast<Index>(std::round(std::sqrt(rods)));
  problem.carpet.count = {side, side};
  problem.carpet.spacing = {3, 3};
  problem.rod = {.model = model,
                 .length = 6,
                 .radius = 0.1,
                 .segments = segments,
                 .bending_stiffness = 600,
                 .twist_stiffness = 400};
  problem.beat.type = BeatType::wave;
  problem.beat.frequency = 15;
  problem.beat.phase_lag = {0.1, 0.03};
  problem.beat.amplitude = {model == RodModel::planar ? 0 : 0.2, 0.4};
  problem.beat.wavelength = 9;
  problem.time.step = 1.0 / 1500;
  return problem;
}

BenchTable bench_machine(bool quick) {
  return {"One core",
          {"processor", "memory_gb_per_s"},
          {{processor_name(), triad_bytes_per_second(quick ? 1 << 22 : 1 << 25) / 1e9}}};
}

/// The cases take turns, and the peak is measured between them, so that all meet the same noise.
BenchTable bench_kernels(bool quick) {
  struct Case {
    const char* name;
    std::unique_ptr<TimedCarpet> carpet;
    double peak = 0;
  };
  std::vector<Case> cases;
  for (const RodModel model : {RodModel::spatial, RodModel::planar}) {
    const auto add = [&](const char* name, InstructionSet set, const std::function<void(Problem&)>& change) {
      Problem problem = bench_carpet(model, 64, 32);
      problem.time.simd = set;
      change(problem);
      cases.push_back({name, std::make_unique<TimedCarpet>(problem)});
    };
    std::optional<InstructionSet> widest;
    for (const auto set :
         {InstructionSet::one_lane, InstructionSet::avx512, InstructionSet::avx2, InstructionSet::portable}) {
      if (!is_available(set)) continue;
      if (set != InstructionSet::one_lane && !widest) widest = set;
      add("plain", set, [](Problem&) {});
    }
    add("with mass", *widest, [](Problem& problem) { problem.rod.mass_per_length = 1e-6; });
    add("fulford_blake", *widest, [](Problem& problem) { problem.beat.type = BeatType::fulford_blake; });
    add("error control", *widest, [](Problem& problem) { problem.time.step.reset(); });
  }
  for (int round = 0; round < (quick ? 2 : 200); ++round) {
    for (auto& [name, carpet, peak] : cases) {
      // About two milliseconds: long enough to warm up, and short enough to fall between disturbances.
      const double steps = 2e6 / (carpet->nanoseconds() * 64 * 32);
      carpet->run(std::max(static_cast<int>(steps), 20));
      const InstructionSet set = carpet->problem().time.simd;
      double operations = 0;
      const double seconds = best_seconds(1, [&] { operations = run_fma_burst(set); });
      peak = std::max(peak, operations / seconds / 1e9);
    }
  }

  BenchTable table{"The semi-analytic stepper, 32 segments",
                   {"model", "case", "kernel", "ns_per_segment_step", "over_one_lane", "operations", "gflops",
                    "fma_peak", "share_of_peak"},
                   {}};
  double one_lane = 0;
  for (const auto& [name, carpet, peak] : cases) {
    const Problem& problem = carpet->problem();
    const double time = carpet->nanoseconds(), operations = operations_per_segment(problem);
    if (problem.time.simd == InstructionSet::one_lane) one_lane = time;
    const BenchTable::Cell gain = std::string(name) == "plain" ? BenchTable::Cell(one_lane / time) : "";
    table.rows.push_back({model_name(problem.rod.model), name, carpet->kernel(), time, gain, operations,
                          operations / time, peak, operations / time / peak});
  }
  return table;
}

/// Each case takes turns with one that differs only in the feature.
BenchTable bench_features(bool quick) {
  using Change = std::function<void(Problem&)>;
  const auto load = [](const char* key, const char* formula) -> Change {
    return [=](Problem& problem) {
      const Formula value = parse_formula(formula, {Variable::t, Variable::s, Variable::z}, {}).formula;
      problem.load[key] = {value({}), 0, 0};
      if (!value.is_constant()) problem.load.formulas[key] = {value, 0, 0};
    };
  };
  const Change shapes = [](Problem& problem) { problem.beat.type = BeatType::fulford_blake; };
  const Change mass = [](Problem& problem) { problem.rod.mass_per_length = 1e-6; };
  const Change spread = [](Problem& problem) { problem.carpet.length_spread = 0.3; };
  const Change magnet = [](Problem& problem) {
    problem.load["field"] = {1, 0, 0};
    problem.load["moment"] = {0, 0, 1};
  };
  // The reference set, at about the wave's frequency and steps a beat.
  const Change motors = [](Problem& problem) {
    problem.beat.type = BeatType::motor;
    problem.beat.motors.motor_time = 0.05;
    problem.rod.flaw = 0.05;
  };
  const Change none = [](Problem&) {}, pull = load("body_force", "0.1");
  struct Case {
    const char* name;
    Change before, feature;
  };
  const std::vector<Case> cases{
      {"motors", none, motors},
      {"force in t", pull, load("body_force", "0.1 * sin(2 * pi * 15 * t)")},
      {"shear in t", load("shear_rate", "1"), load("shear_rate", "sin(2 * pi * 15 * t)")},
      {"force in t and s", pull, load("body_force", "0.1 * sin(2 * pi * 15 * t - s)")},
      {"force in t and z", pull, load("body_force", "0.1 * sin(2 * pi * 15 * t - z)")},
      {"magnet for force", pull, magnet},
      {"unequal", none, spread},
      {"unequal, fulford_blake", shapes, spread},
      {"unequal, with mass", mass, spread}};
  BenchTable table{"Motors, formulas, magnets and unequal rods, with fixed steps",
                   {"model", "case", "ns_per_segment_step", "over_without"},
                   {}};
  for (const RodModel model : {RodModel::spatial, RodModel::planar}) {
    for (const auto& [name, before, feature] : cases) {
      Problem problem = bench_carpet(model, 64, 32);
      before(problem);
      TimedCarpet without(problem);
      feature(problem);
      estimate_loads(problem, 1);
      TimedCarpet with(problem);
      for (int round = 0; round < (quick ? 1 : 100); ++round) {
        without.run(100);
        with.run(100);
      }
      table.rows.push_back(
          {model_name(model), name, with.nanoseconds(), with.nanoseconds() / without.nanoseconds()});
    }
  }
  return table;
}

BenchTable bench_sizes(bool quick) {
  constexpr int steps = 20;
  BenchTable table{"Carpets of all sizes, 20 steps between frames",
                   {"model", "rods", "segments", "ns_per_segment_step", "over_1024_rods_of_32",
                    "share_of_memory_bandwidth"},
                   {}};
  const double bandwidth = triad_bytes_per_second(quick ? 1 << 22 : 1 << 25);
  std::vector<std::pair<Index, int>> sizes{{1000, 16}, {1000, 64}, {1000, 128}, {1000, 256}};
  if (!quick) sizes.insert(sizes.end(), {{10'000, 32}, {100'000, 32}, {1'000'000, 32}});
  for (const RodModel model : {RodModel::spatial, RodModel::planar}) {
    TimedCarpet reference(bench_carpet(model, 1000, 32));
    for (const auto& [rods, segments] : sizes) {
      const Problem problem = bench_carpet(model, rods, segments);
      TimedCarpet carpet(problem);
      // A large carpet's turn cannot dodge the machine's noise, so both take the mean over alternating turns.
      const Index turns = quick ? 1 : std::clamp<Index>(1'000'000 / (rods * segments), 1, 16);
      const Index repeats = std::clamp<Index>(rods * segments / 64'000, 1, 60);
      double time = 0, reference_time = 0;
      for (Index turn = 0; turn < turns; ++turn) {
        for (Index i = 0; i < 2 * repeats; ++i) {
          if (i == repeats) time += carpet.run(steps) / static_cast<double>(turns);
          reference_time += reference.run(steps) / static_cast<double>(2 * repeats * turns);
        }
      }
      // The state is read and written once between frames.
      const double bytes = 2 * stepper_footprint(problem).memory / (segments * steps);
      table.rows.push_back({model_name(model), static_cast<double>(problem.carpet.rods()),
                            static_cast<double>(segments), time, time / reference_time,
                            1e9 * bytes / time / bandwidth});
    }
  }
  return table;
}

}  // namespace metachron
