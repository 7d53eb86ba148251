#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "deck/keys/reader.hpp"
#include "support/types.hpp"

namespace metachron::deck {

/// The values that a number may take, ends included. Infinities and NaN lie in no range.
struct Range {
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();
  bool whole = false;
};

inline constexpr Range finite{};
inline constexpr Range non_negative{0};
inline constexpr Range positive{std::numeric_limits<double>::denorm_min()};

/// The keys of one section. One call reads a key, validates it, supplies its default, registers it for
/// suggestions and records it in the resolved deck. After a problem the call returns a harmless stand-in, so
/// that reading goes on; Reader::finish throws.
class Section {
 public:
  /// The pair that a lone number stands for.
  using Spread = Pair (*)(double);

  /// All of a section's keys are to be read before those of the next.
  Section(Reader& reader, std::string name) : reader_(&reader), name_(std::move(name)) {}

  /// This section, for keys that apply only under some choice of the key `selector`. If they do not apply,
  /// they keep their defaults, stay out of the resolved deck, and giving one is the problem `complaint`.
  Section only_if(bool applies, std::string selector, std::string complaint) const;

  double required_real(const char* key, Range range);
  double real(const char* key, double fallback, Range range = finite);
  std::optional<double> optional_real(const char* key, Range range = finite);
  /// A positive number, which may be a formula of the constants.
  std::optional<double> optional_positive_formula(const char* key);
  Index integer(const char* key, Index fallback, Index least, Index most);
  std::array<Index, 2> integer_pair(const char* key, std::array<Index, 2> fallback, Index least, Index most);
  Pair pair(const char* key, Pair fallback, Range range = finite, Spread spread = nullptr);
  Triple triple(const char* key, Triple fallback, Range range = finite);
  std::optional<Triple> optional_triple(const char* key, Range range = finite);
  /// One or more numbers.
  std::vector<double> list(const char* key, const std::vector<double>& fallback, Range range = finite);
  std::optional<Pair> optional_pair(const char* key, Range range = finite);
  /// Three whole numbers, or zeros.
  std::array<Index, 3> optional_counts(const char* key, Index most);
  /// A list of points that may have to be on or above the wall.
  std::vector<Triple> points(const char* key, bool above_wall);
  /// One to three numbers, any of which may be a formula; zeros by default. With `lone_is_first`, one may
  /// stand alone.
  Formulas formulas(const char* key, int count, Variables allowed, bool lone_is_first = false);
  /// Whether the user gave none of a choice's words, but a text that has a dot or a slash or names a file.
  bool names_a_path(const char* key, std::initializer_list<std::string_view> choices) const;
  /// For a key that takes a word in place of its numbers. If the user gave that word, or nearly, it reads the
  /// key.
  bool takes_word(const char* key, const std::string& word);
  bool boolean(const char* key, bool fallback);
  /// Absolute, or empty for none. The deck's paths are relative to the deck, `fallback` to the working
  /// directory.
  std::filesystem::path path(const char* key, const std::filesystem::path& fallback = {});

  /// A list of such paths, or none.
  std::vector<std::filesystem::path> paths(const char* key, std::size_t least, std::size_t most);
  /// A list of the words that are allowed, or none.
  std::vector<std::string> words(const char* key, const std::vector<std::string>& allowed);
  /// A list of any names, or none.
  std::vector<std::string> names(const char* key, std::size_t most);
  /// A name or a whole number, as text. Empty if the key is left out.
  std::string label(const char* key);

  /// The first option is the default.
  template <class Enum>
  Enum choice(const char* key, std::initializer_list<std::pair<const char*, Enum>> options) {
    std::vector<std::string> allowed;
    for (const auto& option : options) allowed.emplace_back(option.first);
    return options.begin()[choose(key, allowed)].second;
  }

 private:
  using Numbers = std::vector<double>;
  struct Exclusion {
    std::string selector;
    std::string complaint;
  };
  /// How many numbers a key takes.
  enum Shape : int { any_count = 0, scalar = 1, two = 2, three = 3 };

  std::string name_of(const char* key) const { return name_ + "." + key; }
  const Entry* take(const char* key);
  std::vector<std::string> strings(const char* key, const std::string& expected,
                                   const std::function<bool(const std::vector<std::string>&)>& are_sound);
  void record_strings(const char* key, const std::vector<std::string>& items);
  void record(const char* key, std::string toml, std::string default_toml);
  Numbers numbers(const char* key, Shape shape, Numbers fallback, Range range, Spread spread = nullptr);
  std::size_t choose(const char* key, const std::vector<std::string>& words);

  Reader* reader_;
  std::string name_;
  std::optional<Exclusion> exclusion_;
};

}  // namespace metachron::deck
