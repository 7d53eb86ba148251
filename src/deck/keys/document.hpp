#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "deck/text/problems.hpp"
#include "deck/text/value.hpp"

namespace metachron::deck {

/// One key that the user gave.
struct Entry {
  std::string section;  ///< empty for a key above the first section
  std::string key;
  Value value;
  Place place;
  std::optional<std::string> typed;  ///< from the command line: the text after "="
  std::optional<Value> in_file;      ///< from the command line: the value that it replaces

  bool from_command_line() const { return typed.has_value(); }
  std::string name() const { return section.empty() ? key : section + "." + key; }
};

struct Heading {
  std::string section;
  Place place;
};

/// A deck's keys before any is interpreted.
struct Document {
  std::filesystem::path file;
  std::vector<Heading> headings;
  std::vector<Entry> entries;

  /// The entry named "section.key", or null.
  const Entry* find(std::string_view name) const;

  /// Adds an entry, or replaces the one of the same name.
  void set(Entry entry);

  /// Applies "section.key=value" from --set or its like.
  void assign(std::string_view assignment, Problems& problems, const Place& place = {"--set"});
};

/// Each [[body]] is a section of its own: "body", then "body[1]", "body[2]" and so on.
std::string body_section(int number);

/// Throws Error if the file cannot be read or is not TOML.
Document read_document(const std::filesystem::path& file);

/// The document that a file of this name would give if it held just these assignments.
Document document_of(const std::filesystem::path& name, const std::vector<std::string>& assignments,
                     Problems& problems);

}  // namespace metachron::deck
