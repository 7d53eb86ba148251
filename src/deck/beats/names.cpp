#include "deck/beats/names.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

#include "deck/beats/layouts.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

/// A word ends at a mark, between a letter and a digit, and before a capital that follows a small letter.
std::vector<std::string> words_of_name(std::string_view name) {
  std::vector<std::string> words;
  unsigned char last = ' ';
  for (const unsigned char c : name) {
    if (std::isalnum(c) != 0) {
      if (std::isalnum(last) == 0 || (std::isdigit(c) == 0) != (std::isdigit(last) == 0) ||
          (std::isupper(c) != 0 && std::islower(last) != 0))
        words.emplace_back();
      words.back() += static_cast<char>(std::tolower(c));
    }
    last = c;
  }
  return words;
}

std::pair<std::size_t, std::size_t> last_digits(std::string_view name) {
  constexpr auto digits = "0123456789";
  const std::size_t end = name.find_last_of(digits) + 1;
  return {name.substr(0, end).find_last_not_of(digits) + 1, end};
}

}  // namespace

std::optional<AxisName> split_axis_name(std::string_view name) {
  constexpr std::array<std::string_view, 9> endings{"",       "s",   "pos", "data", "coord",
                                                    "coords", "all", "mat", "list"};
  std::vector<std::string> words = words_of_name(
      name.substr(0, name.ends_with(')') || name.ends_with(']') ? name.find(' ') : name.size()));
  for (auto word = words.rbegin(); word != words.rend(); ++word) {
    const bool is_axis = (*word)[0] >= 'x' && (std::ranges::count(endings, word->substr(1)) > 0 ||
                                               *word == std::string(2, (*word)[0]));
    if (!is_axis && std::ranges::count(likelihood_names(), *word) == 0) continue;
    AxisName found{is_axis ? static_cast<AxisName::Axis>((*word)[0] - 'x') : AxisName::likelihood, {}};
    words.erase(std::next(word).base());
    for (const std::string& other : words) found.rest += (found.rest.empty() ? "" : " ") + other;
    return found;
  }
  return std::nullopt;
}

unsigned long last_number(std::string_view name) {
  const auto [start, end] = last_digits(name);
  return std::strtoul(std::string(name.substr(start, end - start)).c_str(), nullptr, 10);
}

std::string without_number(std::string_view name) {
  const auto [start, end] = last_digits(name);
  return std::string(name).erase(start, end - start);
}

}  // namespace metachron::deck
