#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "app/bench/benchmarks.hpp"
#include "app/commands.hpp"
#include "app/log.hpp"
#include "app/version.hpp"
#include "simulation/capacity.hpp"

namespace metachron {
namespace {

std::string cell_text(const BenchTable::Cell& cell) {
  const double* number = std::get_if<double>(&cell);
  if (number == nullptr) return std::get<std::string>(cell);
  return *number >= 100 && *number < 1e7 ? fmt::format("{:.0f}", *number) : fmt::format("{:.3g}", *number);
}

std::string table_text(const BenchTable& table) {
  std::vector<std::vector<std::string>> lines{table.columns};
  for (const auto& row : table.rows)
    std::ranges::transform(row, std::back_inserter(lines.emplace_back()), cell_text);
  std::vector<std::size_t> widths(table.columns.size());
  for (const auto& line : lines) {
    for (std::size_t c = 0; c < line.size(); ++c) widths[c] = std::max(widths[c], line[c].size());
  }
  std::string text = "\n" + table.title;
  for (const auto& line : lines) {
    text += "\n";
    for (std::size_t c = 0; c < line.size(); ++c) text += fmt::format("{:>{}}", line[c], widths[c] + 2);
  }
  return text;
}

}  // namespace

ExitCode bench_command(const Request& request, const Ranks& ranks) {
  // The million rods of the largest carpet.
  require_memory(request.quick ? 2e8 : 2.6e9, ranks);
  OutputDirectory directory(request.overrides.output.empty() ? "output/bench" : request.overrides.output);
  ranks.on_first([&] {
    directory.take_over(request.overwrite);
    directory.clear();
    directory.claim("bench.json");
  });

  Log log(ranks);
  nlohmann::ordered_json document{{"version", version()}, {"commit", commit()}, {"ranks", ranks.size()}};
  const auto report = [&](const std::string& name, const auto& measure) {
    if (!request.tables.empty() && std::ranges::count(request.tables, name) == 0) return;
    const BenchTable table = measure();
    log.print(table_text(table));
    for (const auto& row : table.rows) {
      auto& entry = document[name].emplace_back();
      for (std::size_t c = 0; c < row.size(); ++c)
        std::visit([&](const auto& cell) { entry[table.columns[c]] = cell; }, row[c]);
    }
  };
  for (const LoneBench& bench : lone_benches) {
    report(bench.name, [&] {
      BenchTable table;
      ranks.together([&] { table = bench.measure(request.quick); });
      return table;
    });
  }
  report("ghosts", [&] { return bench_ghosts(request.quick); });
  report("output", [&] { return bench_output(request.quick, directory); });
  ranks.on_first([&] { directory.write("bench.json", document.dump(2) + "\n"); });
  log.print("\nAs JSON: " + directory.path("bench.json").string());
  return ExitCode::finished;
}

}  // namespace metachron
