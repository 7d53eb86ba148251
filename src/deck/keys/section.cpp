#include "deck/keys/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "deck/keys/formulas.hpp"
#include "deck/text/text.hpp"
#include "deck/text/words.hpp"

namespace metachron::deck {
namespace {

namespace fs = std::filesystem;
using Kind = Value::Kind;

bool within(const std::vector<double>& numbers, Range range) {
  return std::ranges::all_of(numbers, [&](double x) {
    return x >= range.least && x <= range.most && (!range.whole || x == std::floor(x));
  });
}

Range whole_range(Index least, Index most) {
  return {static_cast<double>(least), static_cast<double>(most), true};
}

/// "a number above 0", "a list of 2 whole numbers from 1 to 9", ...; a count of 0 stands for any.
std::string expectation(int count, Range range) {
  const bool bounded = range.most != finite.most;
  const std::string noun = range.whole ? "whole number" : bounded ? "number" : "finite number";
  std::string what = count == 1   ? "a " + noun
                     : count == 0 ? fmt::format("a list of one or more {}s", noun)
                                  : fmt::format("a list of {} {}s", count, noun);
  if (bounded) return fmt::format("{} from {} to {}", what, range.least, range.most);
  if (range.least == positive.least) return what + " above 0";
  if (range.least != finite.least) return fmt::format("{} of at least {}", what, range.least);
  return what;
}

/// The items of an array that holds only numbers; otherwise none.
std::vector<double> numbers_in(const Value& value) {
  std::vector<double> numbers;
  for (const Value& item : value.items) {
    if (item.kind != Kind::number) return {};
    numbers.push_back(item.number);
  }
  return numbers;
}

/// A string, or on the command line whatever was typed, since shells eat quotes.
std::optional<std::string> string_in(const Entry& entry) {
  return entry.value.kind == Kind::string ? entry.value.text : entry.typed;
}

/// What is no TOML on the command line is a formula, or a list of them, since shells eat quotes.
Value with_typed_formulas(const Entry& entry) {
  if (entry.value.kind != Kind::other || !entry.typed) return entry.value;
  const std::string_view typed = *entry.typed;
  if (!typed.starts_with('[')) return {Kind::string, 0, *entry.typed, {}};
  if (!typed.ends_with(']')) return entry.value;
  Value list{Kind::array, 0, {}, {}};
  int depth = 0;
  for (std::size_t start = 1, i = 1; i < typed.size(); ++i) {
    depth += typed[i] == '(' ? 1 : typed[i] == ')' ? -1 : 0;
    if (i + 1 < typed.size() && (typed[i] != ',' || depth > 0)) continue;
    list.items.push_back({Kind::string, 0, std::string(trim(typed.substr(start, i - start))), {}});
    start = i + 1;
  }
  return list;
}

/// Follows symbolic links where it can, since ".." after a link is not the link's parent.
fs::path absolute_path(const fs::path& path) {
  std::error_code error;
  fs::path whole = fs::absolute(path, error);
  if (error) return path;
  if (fs::path canonical = fs::weakly_canonical(whole, error); !error) whole = std::move(canonical);
  return whole.has_filename() ? whole : whole.parent_path();
}

}  // namespace

Section Section::only_if(bool applies, std::string selector, std::string complaint) const {
  Section narrowed = *this;
  if (!applies && !exclusion_) narrowed.exclusion_ = {std::move(selector), std::move(complaint)};
  return narrowed;
}

double Section::required_real(const char* key, Range range) {
  const std::string name = name_of(key);
  if (!exclusion_ && reader_->document().find(name) == nullptr) {
    reader_->conflict({name}, fmt::format("{} is missing; set {} in [{}] to {}", name, key, name_,
                                          expectation(scalar, range)));
  }
  return optional_real(key, range).value_or(1);
}

double Section::real(const char* key, double fallback, Range range) {
  return numbers(key, scalar, {fallback}, range)[0];
}

std::optional<double> Section::optional_real(const char* key, Range range) {
  const Numbers x = numbers(key, scalar, {}, range);
  if (x.empty()) return std::nullopt;
  return x[0];
}

Index Section::integer(const char* key, Index fallback, Index least, Index most) {
  return static_cast<Index>(real(key, static_cast<double>(fallback), whole_range(least, most)));
}

std::array<Index, 2> Section::integer_pair(const char* key, std::array<Index, 2> fallback, Index least,
                                           Index most) {
  const Pair x = pair(key, {static_cast<double>(fallback[0]), static_cast<double>(fallback[1])},
                      whole_range(least, most));
  return {static_cast<Index>(x[0]), static_cast<Index>(x[1])};
}

Pair Section::pair(const char* key, Pair fallback, Range range, Spread spread) {
  const Numbers x = numbers(key, two, {fallback[0], fallback[1]}, range, spread);
  return {x[0], x[1]};
}

Triple Section::triple(const char* key, Triple fallback, Range range) {
  const Numbers x = numbers(key, three, {fallback[0], fallback[1], fallback[2]}, range);
  return {x[0], x[1], x[2]};
}

std::optional<Triple> Section::optional_triple(const char* key, Range range) {
  const Numbers x = numbers(key, three, {}, range);
  if (x.empty()) return std::nullopt;
  return Triple{x[0], x[1], x[2]};
}

std::vector<double> Section::list(const char* key, const std::vector<double>& fallback, Range range) {
  return numbers(key, any_count, fallback, range);
}

Formulas Section::formulas(const char* key, int count, Variables allowed, bool lone_is_first) {
  const std::string name = name_of(key);
  const Entry* entry = reader_->document().find(name);
  const Value value = entry != nullptr ? with_typed_formulas(*entry) : Value{};
  std::vector<Value> items = value.kind == Kind::array ? value.items : std::vector{value};
  Formulas result;
  if (exclusion_ || std::ranges::count(items, Kind::string, &Value::kind) == 0) {
    const Spread first = [](double lone) { return Pair{lone, 0}; };
    std::ranges::copy(
        numbers(key, static_cast<Shape>(count), Numbers(count), finite, lone_is_first ? first : nullptr),
        result.begin());
    return result;
  }

  take(key);
  if (value.kind != Kind::array && lone_is_first) items.resize(count, {Kind::number, 0, {}, {}});
  const auto is_sound = [](const Value& item) {
    return item.kind == Kind::string || (item.kind == Kind::number && std::isfinite(item.number));
  };
  if (std::ssize(items) != count || (count == 1 && value.kind == Kind::array) ||
      !std::ranges::all_of(items, is_sound)) {
    reader_->reject(name,
                    fmt::format("must be {}, not {}",
                                count == 1 ? "a finite number or a formula"
                                           : fmt::format("a list of {} finite numbers or formulas", count),
                                describe(value)));
    return result;
  }
  std::string toml;
  for (int i = 0; i < count; ++i) {
    const bool is_formula = items[i].kind == Kind::string;
    result[i] = is_formula ? read_formula(*reader_, name, items[i].text, allowed) : items[i].number;
    toml += (i > 0 ? ", " : "") + (is_formula ? to_toml(items[i].text) : to_toml(items[i].number));
  }
  record(key, count == 1 ? toml : "[" + toml + "]", count == 1 ? to_toml(0.0) : to_toml(Numbers(count)));
  return result;
}

std::optional<double> Section::optional_positive_formula(const char* key) {
  const std::string name = name_of(key);
  const Entry* entry = reader_->document().find(name);
  if (entry == nullptr || with_typed_formulas(*entry).kind != Kind::string)
    return optional_real(key, positive);
  const double value = formulas(key, 1, {})[0]({});
  if (value > 0) return value;
  if (!reader_->is_rejected(name))
    reader_->reject(name, fmt::format("must be positive, but its formula gives {}", value));
  return std::nullopt;
}

bool Section::names_a_path(const char* key, std::initializer_list<std::string_view> choices) const {
  const Entry* entry = reader_->document().find(name_of(key));
  const std::string text =
      entry != nullptr && entry->value.kind != Kind::number ? string_in(*entry).value_or("") : "";
  std::error_code ignored;
  return text.find_first_of("./") != std::string::npos ||
         (!text.empty() && std::ranges::count(choices, text) == 0 &&
          fs::exists(reader_->document().file.parent_path() / text, ignored));
}

bool Section::takes_word(const char* key, const std::string& word) {
  const Entry* entry = reader_->document().find(name_of(key));
  const std::string text = entry != nullptr ? string_in(*entry).value_or("") : "";
  const bool is_constant = reader_->constants().contains(text);
  if (text != word && (is_constant || !nearest(text, std::vector{word}))) return false;
  if (take(key) != nullptr && text != word) {
    reader_->reject(name_of(key), fmt::format("must be numbers or {0}, not {1}; did you mean {0}?",
                                              to_toml(word), to_toml(excerpt(text))));
  }
  record(key, to_toml(word), "");
  return true;
}

bool Section::boolean(const char* key, bool fallback) {
  bool flag = fallback;
  if (const Entry* entry = take(key)) {
    if (entry->value.kind == Kind::boolean) {
      flag = entry->value.number != 0;
    } else {
      reader_->reject(name_of(key), "must be true or false, not " + describe(entry->value));
    }
  }
  record(key, flag ? "true" : "false", fallback ? "true" : "false");
  return flag;
}

fs::path Section::path(const char* key, const fs::path& fallback) {
  fs::path path = fallback;
  if (const Entry* entry = take(key)) {
    const auto text = string_in(*entry);
    if (!text || text->find('\0') != std::string::npos || (text->empty() && !fallback.empty())) {
      reader_->reject(name_of(key), "must be a path in quotes, not " + describe(entry->value));
      return fallback;
    }
    path = text->empty() ? fs::path() : reader_->document().file.parent_path() / *text;
    if (entry->from_command_line() && *text != entry->in_file.value_or(Value{}).text) {
      reader_->mark_changed(name_of(key));
    }
  }
  if (path.empty()) return path;
  path = absolute_path(path);
  if (!is_utf8(path.native())) {
    reader_->reject(name_of(key), "leads to a path that is not UTF-8, which a deck cannot hold; rename it");
  }
  record(key, to_toml(path.native()), fallback.empty() ? "" : to_toml(absolute_path(fallback).native()));
  return path;
}

std::vector<std::string> Section::strings(
    const char* key, const std::string& expected,
    const std::function<bool(const std::vector<std::string>&)>& are_sound) {
  const Entry* entry = take(key);
  if (entry == nullptr) return {};
  const Value value = with_typed_formulas(*entry);
  std::vector<std::string> items;
  for (const Value& item : value.items) {
    if (item.kind == Kind::string) items.push_back(item.text);
  }
  if (value.kind == Kind::array && items.size() == value.items.size() && (items.empty() || are_sound(items)))
    return items;
  reader_->reject(name_of(key), fmt::format("must be a list of {}, not {}", expected, describe(value)));
  return {};
}

void Section::record_strings(const char* key, const std::vector<std::string>& items) {
  std::string list;
  for (const std::string& item : items) list += (list.empty() ? "" : ", ") + to_toml(item);
  if (!items.empty()) record(key, "[" + list + "]", "");
}

std::vector<fs::path> Section::paths(const char* key, std::size_t least, std::size_t most) {
  std::vector<std::string> files =
      strings(key, fmt::format("{} to {} paths in quotes", least, most), [&](const auto& given) {
        const auto is_bad = [](const std::string& name) {
          return name.empty() || name.find('\0') != std::string::npos;
        };
        return given.size() >= least && given.size() <= most && std::ranges::none_of(given, is_bad);
      });
  for (std::string& name : files) name = absolute_path(reader_->document().file.parent_path() / name);
  record_strings(key, files);
  return {files.begin(), files.end()};
}

std::vector<std::string> Section::words(const char* key, const std::vector<std::string>& allowed) {
  std::vector<std::string> quoted(allowed.size());
  std::ranges::transform(allowed, quoted.begin(), [](const std::string& word) { return to_toml(word); });
  std::vector<std::string> chosen = strings(key, enumerate(quoted, "and"), [&](const auto& given) {
    return std::ranges::all_of(
        given, [&](const std::string& word) { return std::ranges::count(allowed, word) > 0; });
  });
  record_strings(key, chosen);
  return chosen;
}

std::vector<std::string> Section::names(const char* key, std::size_t most) {
  std::vector<std::string> chosen = strings(key, fmt::format("1 to {} names in quotes", most),
                                            [&](const auto& given) { return given.size() <= most; });
  record_strings(key, chosen);
  return chosen;
}

std::string Section::label(const char* key) {
  const Entry* entry = take(key);
  if (entry == nullptr) return {};
  const std::optional<std::string> text =
      entry->value.kind == Kind::number ? fmt::format("{}", entry->value.number) : string_in(*entry);
  if (!text)
    reader_->reject(name_of(key), "must be a number or a name in quotes, not " + describe(entry->value));
  record(key, to_toml(text.value_or("")), "");
  return text.value_or("");
}

const Entry* Section::take(const char* key) {
  const std::string name = name_of(key);
  const Entry* entry = reader_->declare(name);
  if (!exclusion_) return entry;
  if (entry != nullptr && !reader_->superseded(name, exclusion_->selector)) {
    reader_->conflict({name, exclusion_->selector}, name + " " + exclusion_->complaint);
  }
  return nullptr;
}

void Section::record(const char* key, std::string toml, std::string default_toml) {
  if (exclusion_) return;
  reader_->record(name_of(key), std::move(toml));
  reader_->record_default(name_of(key), std::move(default_toml));
}

std::optional<Pair> Section::optional_pair(const char* key, Range range) {
  const Numbers x = numbers(key, two, {}, range);
  return x.empty() ? std::nullopt : std::optional(Pair{x[0], x[1]});
}

std::array<Index, 3> Section::optional_counts(const char* key, Index most) {
  std::array<Index, 3> counts{};
  std::ranges::copy(numbers(key, three, {}, whole_range(1, most)), counts.begin());
  return counts;
}

std::vector<Triple> Section::points(const char* key, bool above_wall) {
  const Entry* entry = take(key);
  if (entry == nullptr) return {};
  std::vector<Triple> points;
  std::string items;
  const Value* wrong = entry->value.kind == Kind::array ? nullptr : &entry->value;
  for (const Value& item : entry->value.items) {
    const Numbers x = numbers_in(item);
    if (x.size() != 3 || !within(x, finite) || (above_wall && x[2] < 0)) {
      wrong = item.kind == Kind::array ? &item : &entry->value;
      break;
    }
    points.push_back({x[0], x[1], x[2]});
    items += (items.empty() ? "" : ", ") + to_toml(x);
  }
  if (wrong != nullptr) {
    reader_->reject(name_of(key),
                    fmt::format("must be a list of points such as [[0, 0, 8], [1, 0, 8]], each of "
                                "three finite numbers{}, not {}",
                                above_wall ? " with z at least 0" : "", describe(*wrong)));
  }
  if (!points.empty()) record(key, "[" + items + "]", "");
  return points;
}

Section::Numbers Section::numbers(const char* key, Shape shape, Numbers fallback, Range range,
                                  Spread spread) {
  const auto as_toml = [&](const Numbers& numbers) {
    std::string items;
    for (const double item : numbers) {
      if (!items.empty()) items += ", ";
      items += range.whole ? fmt::format("{:.0f}", item) : to_toml(item);
    }
    return shape == scalar || numbers.empty() ? items : "[" + items + "]";
  };
  std::string default_toml = as_toml(fallback);
  Numbers x = std::move(fallback);
  if (const Entry* entry = take(key)) {
    const Value& value = entry->value;
    Numbers given = shape == scalar ? Numbers{} : numbers_in(value);
    if (value.kind == Kind::number && shape == scalar) given.push_back(value.number);
    if (value.kind == Kind::number && spread != nullptr) {
      for (const double component : spread(value.number)) given.push_back(component);
    }
    const bool right_count = shape == any_count ? !given.empty() : std::ssize(given) == shape;
    if (right_count && within(given, range)) {
      x = std::move(given);
    } else {
      reader_->reject(name_of(key),
                      fmt::format("must be {}{}, not {}", expectation(shape, range),
                                  spread != nullptr ? ", or one such number" : "", describe(value)));
    }
  } else if (!exclusion_ && !within(x, range)) {
    reader_->reject_default(name_of(key),
                            "has a default that overflows or vanishes; choose units nearer to 1");
  }
  record(key, as_toml(x), std::move(default_toml));
  return x;
}

std::size_t Section::choose(const char* key, const std::vector<std::string>& words) {
  std::size_t index = 0;
  if (const Entry* entry = take(key)) {
    const std::string word = string_in(*entry).value_or("");
    index = std::ranges::find(words, word) - words.begin();
    if (index == words.size()) {
      std::vector<std::string> quoted(words.size());
      std::ranges::transform(words, quoted.begin(), [](const std::string& w) { return to_toml(w); });
      const auto match = nearest(word, words);
      reader_->reject(name_of(key),
                      fmt::format("must be {}, not {}{}", enumerate(quoted, "or"),
                                  word.empty() ? describe(entry->value) : to_toml(excerpt(word)),
                                  match ? fmt::format("; did you mean {}?", quoted[*match]) : ""));
      return 0;
    }
    if (entry->from_command_line() && word != (entry->in_file ? entry->in_file->text : words[0])) {
      reader_->mark_changed(name_of(key));
    }
  }
  record(key, to_toml(words[index]), to_toml(words[0]));
  return index;
}

}  // namespace metachron::deck
