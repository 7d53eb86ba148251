#include "app/summary.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "app/version.hpp"

namespace metachron {

Timing::Timing(const Activity& activity, const Ranks& ranks)
    : name(activity.name()),
      least(ranks.min(activity.seconds())),
      mean(ranks.sum(activity.seconds()) / ranks.size()),
      most(ranks.max(activity.seconds())) {}

double peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024;
}

std::string Summary::json() const {
  nlohmann::ordered_json document{{"status", status},
                                  {"message", message},
                                  {"version", version()},
                                  {"commit", commit()},
                                  {"ranks", ranks},
                                  {"kernel", kernel},
                                  {"rods", rods},
                                  {"segments", segments},
                                  {"frames", frames},
                                  {"time", time},
                                  {"steps", steps},
                                  {"segment_steps", segment_steps},
                                  {"stepping_seconds", stepping_seconds},
                                  {"wall_seconds", wall_seconds},
                                  {"peak_memory_bytes", peak_memory_bytes},
                                  {"largest_rank_memory_bytes", largest_rank_memory_bytes}};
  for (const auto& [name, value] : figures) document[name] = value;
  document["warnings"] = warnings;
  for (const Timing& timing : timings) {
    document["seconds"][timing.name] = {{"min", timing.least}, {"mean", timing.mean}, {"max", timing.most}};
  }
  return document.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

std::string Summary::closing_lines() const {
  std::string text = fmt::format("\n{:<16}{:>10}{:>10}{:>10}\n", "seconds", "min", "mean", "max");
  for (const Timing& timing : timings) {
    text += fmt::format("{:<16}{:>10.3f}{:>10.3f}{:>10.3f}\n", timing.name, timing.least, timing.mean,
                        timing.most);
  }
  if (!figures.empty()) text += "\n";
  for (const auto& [name, value] : figures) {
    std::string label = name;
    std::ranges::replace(label, '_', ' ');
    text += fmt::format("{:<26}{:>10.4g}\n", label, value);
  }
  text += fmt::format("\n{} at t = {:.6g} after {} steps and {:.2f} s{}{}", status, time, steps, wall_seconds,
                      message.empty() ? "" : ": ", message);
  if (segment_steps > 0) {
    text += fmt::format("\n{:.3g} segment-steps per second, {:.3g} ns each on one rank",
                        segment_steps / stepping_seconds, 1e9 * stepping_seconds * ranks / segment_steps);
  }
  return text;
}

}  // namespace metachron
