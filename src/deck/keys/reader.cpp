#include "deck/keys/reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/keys/unknown_keys.hpp"

namespace metachron::deck {

const Entry* Reader::declare(const std::string& name) {
  if (std::ranges::find(settings_, name, &Setting::name) == settings_.end())
    settings_.push_back({name, {}, {}});
  return document_.find(name);
}

void Reader::record(const std::string& name, std::string toml) {
  std::ranges::find(settings_, name, &Setting::name)->toml = std::move(toml);
}

void Reader::record_default(const std::string& name, std::string toml) {
  std::ranges::find(settings_, name, &Setting::name)->default_toml = std::move(toml);
}

void Reader::reject(const std::string& name, std::string_view message) {
  if (doubtful_.insert(name).second) problems_.add(place_of({name}), fmt::format("{} {}", name, message));
}

void Reader::conflict(std::vector<std::string> names, std::string message) {
  conflicts_.push_back({std::move(names), std::move(message)});
}

void Reader::reject_default(const std::string& name, std::string_view message) {
  bad_defaults_.push_back({{name}, fmt::format("{} {}", name, message)});
}

bool Reader::superseded(const std::string& name, const std::string& selector) const {
  const Entry* entry = document_.find(name);
  return entry != nullptr && !entry->from_command_line() && changed_.contains(selector);
}

std::string Reader::finish() {
  std::vector<std::string> known;
  known.reserve(settings_.size());
  for (const Setting& setting : settings_) known.push_back(setting.name);
  doubtful_.merge(report_unknown_keys(document_, known, open_sections_, problems_));

  for (const auto& [names, message] : conflicts_) {
    const auto is_doubtful = [&](const std::string& name) { return doubtful_.contains(name); };
    if (std::ranges::none_of(names, is_doubtful)) problems_.add(place_of(names), message);
  }
  problems_.throw_if_any();
  for (const auto& [names, message] : bad_defaults_) problems_.add(place_of(names), message);
  problems_.throw_if_any();
  return resolved();
}

std::map<std::string, std::string> Reader::values() const {
  std::map<std::string, std::string> values;
  for (const Setting& setting : settings_) values[setting.name] = setting.toml;
  return values;
}

std::map<std::string, std::string> Reader::defaults() const {
  std::map<std::string, std::string> defaults;
  for (const Setting& setting : settings_) defaults[setting.name] = setting.default_toml;
  return defaults;
}

Place Reader::place_of(const std::vector<std::string>& names) const {
  for (const std::string& name : names) {
    if (const Entry* entry = document_.find(name)) return entry->place;
  }
  for (const Heading& heading : document_.headings) {
    if (names.front().starts_with(heading.section + ".")) return heading.place;
  }
  return {document_.file.string()};
}

std::string Reader::resolved() const {
  std::string text, section;
  for (const auto& [name, toml, default_toml] : settings_) {
    if (toml.empty()) continue;
    const std::size_t dot = name.find('.');
    if (name.substr(0, dot) != section) {
      section = name.substr(0, dot);
      const bool is_one_of_several =
          section.starts_with(body_section(0)) && document_.find(body_section(1) + ".shape") != nullptr;
      text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", is_one_of_several ? "[body]" : section);
    }
    text += fmt::format("{} = {}\n", name.substr(dot + 1), toml);
  }
  return text;
}

}  // namespace metachron::deck
