#include "app/bench/benchmarks.hpp"
#include "app/bench/machine.hpp"
#include "measure/rod_totals.hpp"
#include "output/recorder.hpp"
#include "simulation/make_stepper.hpp"

namespace metachron {

BenchTable bench_output(bool quick, OutputDirectory& directory) {
  BenchTable table{"Frames, from all ranks into the system's file cache",
                   {"rods", "mb_per_frame", "seconds_per_frame", "mb_per_s", "plain_write_mb_per_s"},
                   {}};
  const Ranks ranks(MPI_COMM_WORLD);
  for (const Index rods : quick ? std::vector<Index>{1000} : std::vector<Index>{1000, 100'000}) {
    const Problem problem = bench_carpet(RodModel::spatial, rods, 32);
    const Carpet carpet(ranks, problem.carpet, problem.beat);
    const auto stepper = make_stepper(problem, carpet);
    Recorder recorder(carpet, directory, {Cadence(1, 1), 32, frame_fields(32, Precision::float64)});
    RodTotals totals(problem, carpet);
    recorder.attach(totals);
    recorder.start({});
    const double seconds = ranks.max(best_seconds(3, [&] { recorder.observe(*stepper, recorder.frames()); }));
    double megabytes = 0, plain_seconds = 0;
    ranks.on_first([&] {
      const std::string bytes(std::filesystem::file_size(directory.path("frames/000000.h5")), 'x');
      megabytes = static_cast<double>(bytes.size()) / 1e6;
      // What the system alone allows, likewise into new files.
      int copy = 0;
      plain_seconds = best_seconds(3, [&] { directory.write("plain" + std::to_string(++copy), bytes); });
      directory.clear();
      std::error_code kept_if_not_empty;
      std::filesystem::remove(directory.path("frames"), kept_if_not_empty);
    });
    table.rows.push_back({static_cast<double>(carpet.total_rods()), megabytes, seconds, megabytes / seconds,
                          ranks.is_first() ? megabytes / plain_seconds : 0});
  }
  return table;
}

}  // namespace metachron
