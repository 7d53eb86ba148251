#include <fmt/format.h>

#include "deck/keys/section.hpp"
#include "deck/sections.hpp"
#include "deck/text/limits.hpp"
#include "support/installation.hpp"

namespace metachron::deck {
namespace {

/// The script beside the deck, or else the shipped one of that name.
std::filesystem::path read_script(Reader& reader, Section& keys) {
  std::filesystem::path script = keys.path("script");
  std::error_code ignored;
  if (script.empty() || std::filesystem::exists(script, ignored)) return script;

  const Entry& entry = *reader.document().find("catalyst.script");
  std::filesystem::path shipped =
      shipped_input(entry.value.kind == Value::Kind::string ? entry.value.text : entry.typed.value_or(""));
  if (shipped.extension() == ".py") {
    reader.record("catalyst.script", to_toml(shipped.native()));
    return shipped;
  }
  reader.reject("catalyst.script",
                fmt::format("names {}, which does not exist; give a path relative to the deck, or a shipped "
                            "pipeline such as \"catalyst/tubes.py\"",
                            to_toml(script.native())));
  return script;
}

}  // namespace

CatalystSettings read_catalyst(Reader& reader, const Deck& deck) {
  Section keys(reader, "catalyst");
  CatalystSettings catalyst;
  catalyst.script = read_script(reader, keys);
  const bool active = !catalyst.script.empty();
  catalyst.interval = keys.only_if(active, "catalyst.script", "has no effect without catalyst.script")
                          .real("interval", deck.output.interval, positive);
  const bool own_interval = catalyst.interval != deck.output.interval;
  if (active && own_interval && deck.time.end / catalyst.interval > max_frames - 1) {
    reader.conflict({"catalyst.interval", "time.end"},
                    fmt::format("catalyst.interval gives more than the limit of {} steps; lengthen it, or "
                                "shorten time.end",
                                max_frames));
  }
  return catalyst;
}

}  // namespace metachron::deck
