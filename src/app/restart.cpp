#include "app/restart.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/checksum.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

/// Besides the loads: keys, or their beginnings, that neither lay out the state nor would make a rod or its
/// phase jump.
constexpr std::array changeable{"contact.overlap", "catalyst.",      "time.end",
                                "time.step",       "time.tolerance", "time.simd",
                                "fluid.tolerance", "fluid.sum",      "output.directory",
                                "output.interval", "output.period",  "output.checkpoint_interval",
                                "fluid.fields"};

bool may_change(const std::string& key) {
  return is_load_key(key) || std::ranges::any_of(changeable, [&](std::string_view allowed) {
           return allowed.ends_with('.') ? key.starts_with(allowed) : key == allowed;
         });
}

/// A release that did not know a key ran as its default does.
std::string earlier_value(const std::string& key, const Deck& deck, const RunState& state) {
  if (state.settings.contains(key)) return state.settings.at(key);
  return deck.defaults.contains(key) ? deck.defaults.at(key) : "";
}

std::string name_table(unsigned long checksum) {
  return fmt::format("a table with the checksum {:08x}", checksum);
}

}  // namespace

std::map<std::string, std::string> recorded_settings(const Deck& deck, const std::string& command) {
  std::map<std::string, std::string> settings = deck.values;
  settings["the command"] = command;
  // A constant may change only as far as the keys that name it may.
  for (const auto& [key, constants] : deck.constants_named) {
    if (!is_load_key(key)) settings[key] += constants;
  }
  if (!deck.carpet.file.empty()) settings["carpet.file"] = name_table(deck.carpet.table.summary.checksum);
  if (!deck.measured_moduli.empty())
    settings["fluid.mucus_rheology"] = name_table(add_checksum<Moduli>(0, deck.measured_moduli));
  for (const auto& [key, checksum] : deck.mesh_checksums)
    settings[key] = fmt::format("a mesh with the checksum {:08x}", checksum);
  settings["the number of bodies"] = deck.bodies.empty() ? "" : std::to_string(deck.bodies.size());
  // The fit of a recording may round differently on another machine.
  if (!deck.beat.table.empty() && deck.measured_beat.checksum != 0) {
    settings["beat.file"] = name_table(deck.measured_beat.checksum);
    settings["beat.files"] = "";
  } else if (!deck.beat.table.empty()) {
    unsigned long checksum = 0;
    for (const Centreline& shape : deck.beat.table) {
      checksum = add_checksum<Triple>(add_checksum<double>(checksum, {&shape.phase, 1}), shape.points);
    }
    settings["beat.file"] = name_table(checksum);
  }
  return settings;
}

void require_compatible(const Deck& deck, const std::string& command, const RunState& state,
                        const std::filesystem::path& checkpoint) {
  const auto shown = [](const std::string& value) { return value.empty() ? "not set" : value; };
  std::string changes;
  for (const auto& [key, value] : recorded_settings(deck, command)) {
    const std::string before = earlier_value(key, deck, state);
    if (before == value || may_change(key)) continue;
    changes += fmt::format("\n  {} was {} and is now {}", key, shown(before), shown(value));
  }
  if (deck.time.end < state.time) {
    changes += fmt::format("\n  time.end is {}, but the run has reached {}", deck.time.end, state.time);
  }
  if (changes.empty()) return;
  throw Error(
      ExitCode::bad_input,
      fmt::format("{} cannot resume {}:{}\nUndo these changes, or start a new run with another --output.",
                  deck.file.string(), checkpoint.string(), changes));
}

std::vector<std::string> changed_loads(const Deck& deck, const RunState& state) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : deck.values) {
    if (is_load_key(key) && earlier_value(key, deck, state) != value) keys.push_back(key);
  }
  return keys;
}

}  // namespace metachron
