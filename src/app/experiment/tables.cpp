#include <fmt/format.h>

#include <cmath>

#include "app/experiment/report.hpp"

namespace metachron::experiment {
namespace {

/// Three digits at most.
std::string factor(double value, bool is_lower_bound = false, bool extrapolated = false) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 2);
  const std::string number = value < 100   ? fmt::format("{:.3g}", value)
                             : value < 1e6 ? fmt::format("{:.0f}", std::round(value / unit) * unit)
                                           : fmt::format("{:.2e}", value);
  return (is_lower_bound ? ">=" : "") + number + (extrapolated ? "*" : " ");
}

std::string error_text(double error) {
  return std::isnan(error) ? "-" : fmt::format("{:.1e}", error);
}

std::string gains_heading(const std::string& first) {
  return fmt::format("{:<16}{:>14} {:>23} {:>19} {:>7}\n{:<16}{:>14} {:>11} {:>11} {:>9} {:>9} {:>7}\n", "",
                     "stable step", "time, over explicit", "over implicit", "SIMD", first, "over explicit",
                     "at 1e-2", "at 1e-3", "at 1e-2", "at 1e-3", "adds");
}

std::string gains_row(const std::string& label, const Gains& gains) {
  const bool guessed = gains.explicit_is_extrapolated;
  return fmt::format(
      "{:<16}{:>15}{:>12}{:>12}{:>10}{:>10}{:>8}\n", label, factor(gains.step, gains.step_is_lower_bound),
      factor(gains.over_explicit[0], false, guessed), factor(gains.over_explicit[1], false, guessed),
      factor(gains.over_implicit[0]), factor(gains.over_implicit[1]), factor(gains.simd[1]));
}

std::string parameter_lines(const Case& subject) {
  std::string text, line = " ";
  for (const auto& [key, value] : parameters(subject)) {
    const std::string item = fmt::format(" {} = {};", key, value);
    if (line.size() + item.size() > 100) text += std::exchange(line, " ") + "\n";
    line += item;
  }
  line.back() = '\n';
  return text + line;
}

std::string stepper_rows(const GridResults& grid) {
  std::string text =
      fmt::format("{:<20}{:>12}{:>12}{:>24}{:>24}\n{:<44}{:>12}{:>12}{:>12}{:>12}\n",
                  fmt::format("{} segments", grid.segments), "stable step", "grid error", "to reach 1e-2",
                  "to reach 1e-3", "", "steps", "seconds", "steps", "seconds");
  for (const Result& result : grid.results) {
    text += fmt::format("{:<20}{:>12}{:>12}", result.contender.name,
                        fmt::format("{}{:.2e}", result.stable.is_lower_bound ? ">=" : "", result.stable.step),
                        error_text(result.grid_error));
    for (const Work& work : result.at_target)
      text += fmt::format("{:>12}{:>12.2e}", work.steps, work.seconds);
    text += result.extrapolated ? "*\n" : "\n";
  }
  return text;
}

}  // namespace

std::string as_tables(const Findings& findings) {
  std::string text;
  for (const CaseResults& results : findings.cases) {
    const Case& subject = results.subject;
    text += fmt::format("{} ({})\n{}\n{}\n{}", subject.title, subject.units, parameter_lines(subject),
                        stepper_rows(findings.main_grid(results)), gains_heading("segments"));
    for (const GridResults& grid : results.grids)
      text += gains_row(std::to_string(grid.segments), grid.gains());
    text += "\n\n";
  }

  text += fmt::format("The semi-analytic stepper's gain with {} segments\n\n{}", findings.main_segments,
                      gains_heading(""));
  text += fmt::format("{:<16}{:>15}{:>12}{:>12}\n", "the paper claims", factor(claimed_step_gain),
                      factor(claimed_time_gain), factor(claimed_time_gain));
  for (const CaseResults& results : findings.cases) {
    text += gains_row(results.subject.name, findings.main_grid(results).gains());
  }
  text += fmt::format(
      "\nSteps and seconds are for one rod over one beat, and errors are in rod lengths. Gains in time are\n"
      "without SIMD ({}), and over the faster order of the implicit baseline.\n"
      "*  Extrapolated from a stretch of the run, granting it the error at its largest stable step.\n"
      ">= Every step tried was stable, up to a quarter of a beat.\n",
      findings.simd);
  if (findings.quick) text += "This was a quick run, with fewer cases, coarse grids and rough timings.\n";
  return text;
}

}  // namespace metachron::experiment
