// The only file that sees toml++.
#include "deck/keys/document.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <variant>

#include "deck/keys/screen.hpp"
#include "deck/text/limits.hpp"
#include "deck/text/text.hpp"
#include "deck/text/words.hpp"
#include "support/error.hpp"

namespace metachron::deck {
namespace {

using Kind = Value::Kind;

Value to_value(const toml::node& node) {
  if (const auto* n = node.as_integer()) return {Kind::number, static_cast<double>(n->get()), {}, {}};
  if (const auto* x = node.as_floating_point()) return {Kind::number, x->get(), {}, {}};
  if (const auto* flag = node.as_boolean()) return {Kind::boolean, flag->get() ? 1.0 : 0.0, {}, {}};
  if (const auto* string = node.as_string()) return {Kind::string, 0, string->get(), {}};
  if (const auto* array = node.as_array()) {
    Value value{Kind::array, 0, {}, {}};
    for (const toml::node& item : *array) value.items.push_back(to_value(item));
    return value;
  }
  return {Kind::other, 0, node.is_table() ? "a table" : "a date or time", {}};
}

std::variant<toml::table, SyntaxError> parse(std::string_view text) {
  if (auto error = screen_toml(text)) return *error;
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    return SyntaxError{error.source().begin.line,
                       fmt::format("not valid TOML ({}); write key = value, once for each key, with values "
                                   "like 0.5, [1, 2], true, \"word\" or 'path'",
                                   error.description())};
  }
}

std::string_view line_of(std::string_view text, std::size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line)
    text.remove_prefix(text.find('\n') + 1);
  return trim(text.substr(0, text.find('\n')));
}

Value parse_value(std::string_view typed) {
  const auto parsed = parse(fmt::format("value = {}\n", typed));
  const auto* table = std::get_if<toml::table>(&parsed);
  if (table != nullptr && table->size() == 1) return to_value(table->cbegin()->second);
  return {
      Kind::other, 0, fmt::format("'{}', which is not a TOML value (0.5, [1, 2], true)", excerpt(typed)), {}};
}

}  // namespace

std::string body_section(int number) {
  return number == 0 ? "body" : fmt::format("body[{}]", number);
}

const Entry* Document::find(std::string_view name) const {
  const std::size_t dot = name.find('.');
  const auto entry = std::ranges::find_if(entries, [&](const Entry& candidate) {
    return candidate.section == name.substr(0, dot) && candidate.key == name.substr(dot + 1);
  });
  return entry == entries.end() ? nullptr : &*entry;
}

void Document::set(Entry entry) {
  for (Entry& old : entries) {
    if (old.section != entry.section || old.key != entry.key) continue;
    entry.in_file = old.from_command_line() ? old.in_file : old.value;
    old = std::move(entry);
    return;
  }
  entries.push_back(std::move(entry));
}

void Document::assign(std::string_view assignment, Problems& problems, const Place& place) {
  const std::size_t equals = assignment.find('=');
  const std::string_view name = trim(assignment.substr(0, equals));
  if (equals == std::string_view::npos || name.empty()) {
    problems.add(place,
                 fmt::format("'{}' is not an assignment; write section.key=value", excerpt(assignment)));
    return;
  }
  const std::size_t dot = name.find('.');
  std::string section(dot == std::string_view::npos ? "" : name.substr(0, dot));
  if (section == "body[0]") section = body_section(0);
  const std::string typed(trim(assignment.substr(equals + 1)));
  set({section, std::string(name.substr(dot + 1)), parse_value(typed), place, typed, {}});
}

Document document_of(const std::filesystem::path& name, const std::vector<std::string>& assignments,
                     Problems& problems) {
  Document document{name, {}, {}};
  const Place place{name.string()};
  for (const std::string& assignment : assignments) document.assign(assignment, problems, place);
  for (Entry& entry : document.entries) {
    entry.typed.reset();
    if (!entry.section.empty() &&
        std::ranges::count(document.headings, entry.section, &Heading::section) == 0)
      document.headings.push_back({entry.section, place});
  }
  return document;
}

Document read_document(const std::filesystem::path& file) {
  const std::string source = file.string();
  std::string text;
  try {
    text = read_text(file, max_deck_bytes);
  } catch (const UnreadableText& reason) {
    throw Error(ExitCode::bad_input, fmt::format("the deck '{}' {}", source, reason.what()));
  }
  const auto parsed = parse(text);
  if (const auto* error = std::get_if<SyntaxError>(&parsed)) {
    throw Error(ExitCode::bad_input, fmt::format("{}:{}: in '{}': {}", source, error->line,
                                                 excerpt(line_of(text, error->line)), error->message));
  }

  Document document{file, {}, {}};
  const auto add = [&](std::string_view section, const toml::key& key, const toml::node& node) {
    const Place place{source, key.source().begin.line};
    document.entries.push_back({std::string(section), std::string(key.str()), to_value(node), place, {}, {}});
  };
  for (const auto& [name, node] : std::get<toml::table>(parsed)) {
    if (const auto* section = node.as_table(); section != nullptr && !name.empty()) {
      document.headings.push_back({std::string(name.str()), {source, name.source().begin.line}});
      for (const auto& [key, value] : *section) add(name.str(), key, value);
    } else if (name == "body" && node.is_array_of_tables()) {
      int number = 0;
      for (const toml::node& body : *node.as_array()) {
        const std::string own = body_section(number++);
        document.headings.push_back({own, {source, body.source().begin.line}});
        for (const auto& [key, value] : *body.as_table()) add(own, key, value);
      }
    } else {
      add("", name, node);
    }
  }
  return document;
}

}  // namespace metachron::deck
