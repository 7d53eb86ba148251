#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "deck/keys/document.hpp"
#include "deck/text/problems.hpp"
#include "formula/parser.hpp"

namespace metachron::deck {

/// What the sections of one deck share: the keys asked for, their resolved values, and the problems.
/// Keys are named "section.key".
class Reader {
 public:
  Reader(const Document& document, Problems& problems) : document_(document), problems_(problems) {}

  const Document& document() const { return document_; }
  Problems& problems() { return problems_; }

  /// Those that formulas may name.
  Constants& constants() { return constants_; }
  /// The constants that each key's formulas name.
  std::map<std::string, std::set<std::string>>& constants_named() { return constants_named_; }

  /// Makes a key known, and returns what the user gave for it, or null.
  const Entry* declare(const std::string& name);

  /// Makes a section known that may have no keys.
  void declare_section(std::string section) { open_sections_.push_back(std::move(section)); }

  /// Sets the TOML that stands for a declared key in the resolved deck.
  void record(const std::string& name, std::string toml);

  /// Sets the TOML that would stand for it if the user had left it out.
  void record_default(const std::string& name, std::string toml);

  /// Reports a value that is wrong in itself.
  void reject(const std::string& name, std::string_view message);

  bool is_rejected(const std::string& name) const { return doubtful_.contains(name); }

  /// Whether nothing has been reported so far.
  bool is_sound() const { return problems_.count() == 0 && conflicts_.empty() && bad_defaults_.empty(); }

  /// Reports keys that do not go together, at the first of them that the user gave. If any of them is
  /// rejected or seems to be misspelt, the conflict may be a mere consequence and is left out.
  void conflict(std::vector<std::string> names, std::string message);

  /// Reports a default that is out of range, unless the deck has other problems to explain it.
  void reject_default(const std::string& name, std::string_view message);

  /// Notes that the command line made a different choice for this key than the file.
  void mark_changed(const std::string& name) { changed_.insert(name); }

  /// Whether `name` comes from the file, where it served a choice of `selector` that has been changed.
  bool superseded(const std::string& name, const std::string& selector) const;

  /// Reports unknown keys and conflicts, throws if there is any problem, and returns the resolved deck.
  std::string finish();

  std::map<std::string, std::string> values() const;
  std::map<std::string, std::string> defaults() const;

 private:
  struct Setting {
    std::string name;
    std::string toml;  ///< empty if the resolved deck leaves the key out
    std::string default_toml;
  };
  struct Conflict {
    std::vector<std::string> names;
    std::string message;
  };

  Place place_of(const std::vector<std::string>& names) const;
  std::string resolved() const;

  const Document& document_;
  Problems& problems_;
  std::vector<Setting> settings_;
  std::vector<Conflict> conflicts_;
  std::vector<Conflict> bad_defaults_;
  std::set<std::string> doubtful_;
  std::set<std::string> changed_;
  std::vector<std::string> open_sections_;
  Constants constants_;
  std::map<std::string, std::set<std::string>> constants_named_;
};

}  // namespace metachron::deck
