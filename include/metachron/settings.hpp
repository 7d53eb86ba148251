#pragma once

#include <filesystem>
#include <initializer_list>
#include <map>
#include <string>
#include <type_traits>
#include <vector>

namespace metachron {

/// The value of a deck's key: a number, a flag, a word, a path, or a list of values.
class Setting {
 public:
  template <class Number>
  requires std::is_arithmetic_v<Number> Setting(Number number)
      : toml_(of_number(static_cast<double>(number))) {}
  Setting(bool flag) : toml_(flag ? "true" : "false") {}
  Setting(const std::string& text);
  Setting(const char* text) : Setting(std::string(text)) {}
  Setting(const std::filesystem::path& path) : Setting(path.string()) {}
  Setting(const std::vector<Setting>& items);
  Setting(std::initializer_list<Setting> items) : Setting(std::vector(items)) {}

  /// As a deck would write it.
  const std::string& toml() const { return toml_; }

 private:
  static std::string of_number(double number);

  std::string toml_;
};

/// Values by "section.key", such as {{"rod.length", 6}, {"carpet.count", {8, 8}}, {"beat.type", "wave"}}.
using Settings = std::map<std::string, Setting>;

}  // namespace metachron
