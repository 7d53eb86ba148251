#include "deck/text/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <vector>

namespace metachron::deck {
namespace {

/// Insertions, deletions, substitutions and swaps of neighbours.
int edit_distance(std::string_view a, std::string_view b) {
  std::vector<int> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = static_cast<int>(i);
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] != b[j - 1] ? 1 : 0)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string bare_name(std::string_view text) {
  std::string name = lower_case(text);
  for (const std::string_view mark : {" ", "_", "-", ".", "\u00a0", "°"}) {
    for (std::size_t place = 0; (place = name.find(mark, place)) != std::string::npos;)
      name.erase(place, mark.size());
  }
  return name;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break_space = "\u00a0";
  while (true) {
    if (text.starts_with(' ') || text.starts_with('\t')) {
      text.remove_prefix(1);
    } else if (text.ends_with(' ') || text.ends_with('\t')) {
      text.remove_suffix(1);
    } else if (text.starts_with(no_break_space)) {
      text.remove_prefix(no_break_space.size());
    } else if (text.ends_with(no_break_space)) {
      text.remove_suffix(no_break_space.size());
    } else {
      return text;
    }
  }
}

std::string excerpt(std::string_view text) {
  std::size_t size = std::min<std::size_t>(text.size(), 60);
  while (size > 0 && size < text.size() && (text[size] & 0xc0) == 0x80) --size;  // keep characters whole
  std::string shown(text.substr(0, size));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' '; }, ' ');
  return size < text.size() ? shown + "..." : shown;
}

std::string enumerate(std::span<const std::string> words, std::string_view conjunction) {
  std::string list;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) list += i + 1 < words.size() ? ", " : fmt::format(" {} ", conjunction);
    list += words[i];
  }
  return list;
}

std::optional<int> misspelling_distance(std::string_view typed, std::string_view name) {
  constexpr int distant = 4;
  const std::string word = lower_case(typed);
  const int size = static_cast<int>(name.size());
  const int allowed = size < 3 ? 0 : std::min(1 + size / 6, distant - 1);
  if (std::abs(static_cast<int>(word.size()) - size) <= allowed) {
    if (const int distance = edit_distance(word, name); distance <= allowed) return distance;
  }
  const bool abbreviated = word.size() >= 3 && (name.starts_with(word) || name.ends_with("_" + word));
  const bool extended = (word.starts_with(name) && (word[name.size()] == '_' || word[name.size()] == ' ')) ||
                        (size >= 3 && word.ends_with(fmt::format("_{}", name)));
  if (abbreviated || extended) return distant;
  return std::nullopt;
}

std::optional<std::size_t> nearest(std::string_view typed, std::span<const std::string> names) {
  std::optional<std::size_t> best;
  int least = 0;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto distance = misspelling_distance(typed, names[i]);
    if (distance && (!best || *distance < least)) {
      best = i;
      least = *distance;
    }
  }
  return best;
}

}  // namespace metachron::deck
