#include <nlohmann/json.hpp>
#include <span>

#include "app/experiment/report.hpp"

namespace metachron::experiment {
namespace {

using Json = nlohmann::ordered_json;

/// An error that was not measured is null.
Json json_of(std::span<const Work> runs) {
  Json list = Json::array();
  for (const Work& work : runs)
    list.push_back({{"steps", work.steps}, {"error", work.error}, {"seconds", work.seconds}});
  return list;
}

Json json_of(const GridResults& grid) {
  Json steppers;
  for (const Result& result : grid.results) {
    steppers[result.contender.name] = {
        {"largest_stable_step", result.stable.step}, {"step_is_lower_bound", result.stable.is_lower_bound},
        {"extrapolated", result.extrapolated},       {"grid_error", result.grid_error},
        {"at_target", json_of(result.at_target)},    {"curve", json_of(result.curve)}};
  }
  const Gains gains = grid.gains();
  return {{"segments", grid.segments},
          {"gains",
           {{"step_over_explicit", gains.step},
            {"time_over_explicit", gains.over_explicit},
            {"time_over_implicit", gains.over_implicit},
            {"simd", gains.simd}}},
          {"steppers", steppers}};
}

}  // namespace

std::string as_json(const Findings& findings, const std::string& version, double seconds) {
  Json document{
      {"version", version},
      {"quick", findings.quick},
      {"wall_seconds", seconds},
      {"simd", findings.simd},
      {"claims", {{"step_over_explicit", claimed_step_gain}, {"time_over_explicit", claimed_time_gain}}},
      {"target_errors", target_errors},
      {"main_segments", findings.main_segments}};
  for (const CaseResults& results : findings.cases) {
    Json entry{{"title", results.subject.title}, {"units", results.subject.units}};
    // These TOML values are JSON too.
    for (const auto& [key, value] : parameters(results.subject))
      entry["parameters"][key] = Json::parse(value);
    for (const GridResults& grid : results.grids) entry["grids"].push_back(json_of(grid));
    document["cases"][results.subject.name] = entry;
  }
  return document.dump(2) + "\n";
}

}  // namespace metachron::experiment
