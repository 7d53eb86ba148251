#include "deck/keys/unknown_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

using Names = std::vector<std::string>;

std::string section_of(const std::string& name) {
  return name.substr(0, name.find('.'));
}

std::string_view key_of(std::string_view name) {
  return name.substr(name.find('.') + 1);
}

bool contains(const Names& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

/// The known names that match a key best. A slip within the section beats a perfect match elsewhere, which
/// beats anything more distant. Few decks have a body, so its keys lose a tie.
Names best_matches(std::string_view section, std::string_view key, const Names& known) {
  Names best;
  int least = 0;
  for (const std::string& name : known) {
    const auto distance = misspelling_distance(key, key_of(name));
    if (!distance) continue;
    const int cost = 4 * *distance + (section_of(name) == section ? 0 : name.starts_with("body") ? 7 : 6);
    if (best.empty() || cost < least) {
      best.clear();
      least = cost;
    }
    if (cost == least) best.push_back(name);
  }
  return best;
}

std::string unknown_section(const std::string& section, const Names& sections) {
  const auto match = nearest(section, sections);
  return fmt::format("unknown section [{}]; {}", excerpt(section),
                     match ? fmt::format("did you mean [{}]?", sections[*match])
                           : "the sections are " + enumerate(sections, "and"));
}

std::string cure_for_key(const Entry& entry, const Names& matches, const Names& known,
                         const Names& sections) {
  if (matches.size() == 1 && key_of(matches[0]) == entry.key && !entry.from_command_line()) {
    return fmt::format("it belongs in [{}]", section_of(matches[0]));
  }
  if (!matches.empty()) return fmt::format("did you mean {}?", enumerate(matches, "or"));
  Names keys;
  for (const std::string& name : known) {
    if (section_of(name) == entry.section) keys.emplace_back(key_of(name));
  }
  if (keys.empty()) return "every key belongs to one of the sections " + enumerate(sections, "and");
  return fmt::format("the keys of [{}] are {}", entry.section, enumerate(keys, "and"));
}

}  // namespace

std::set<std::string> report_unknown_keys(const Document& document, const Names& known, Names sections,
                                          Problems& problems) {
  for (const std::string& name : known) {
    if (!contains(sections, section_of(name))) sections.push_back(section_of(name));
  }
  for (const auto& [section, place] : document.headings) {
    if (!contains(sections, section)) problems.add(place, unknown_section(section, sections));
  }

  std::set<std::string> meant;
  for (const Entry& entry : document.entries) {
    if (entry.section.empty() && contains(sections, entry.key)) {
      const auto cure = entry.from_command_line()
                            ? fmt::format("write {}.key=value", entry.key)
                            : fmt::format("write [{}], once, above its keys", entry.key);
      problems.add(entry.place, fmt::format("{} is a section; {}", entry.key, cure));
      for (const std::string& name : known) {
        if (section_of(name) == entry.key) meant.insert(name);
      }
      continue;
    }
    if (!entry.section.empty() && contains(known, entry.name())) continue;

    const auto section = nearest(entry.section, sections);
    const Names matches = best_matches(section ? sections[*section] : "", entry.key, known);
    for (const std::string& name : matches) {
      if (document.find(name) == nullptr) meant.insert(name);
    }
    const bool heading_reported =
        !entry.from_command_line() && !entry.section.empty() && !contains(sections, entry.section);
    if (heading_reported) continue;
    problems.add(entry.place, fmt::format("unknown key {}; {}", excerpt(entry.name()),
                                          cure_for_key(entry, matches, known, sections)));
  }
  return meant;
}

}  // namespace metachron::deck
