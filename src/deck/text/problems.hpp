#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace metachron::deck {

/// A file or a command-line option, and a line of it if that is known.
struct Place {
  std::string source;
  std::size_t line = 0;
};

/// Gathers what is wrong with the input, so that the user learns all of it from one run.
class Problems {
 public:
  void add(const Place& place, std::string_view message);
  std::size_t count() const { return count_; }

  /// Notes something that does not stop the run, but that the user may not have meant.
  void warn(const Place& place, std::string_view message);
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// Throws one Error (bad_input) that lists the problems, if there are any.
  void throw_if_any() const;

 private:
  struct Problem {
    std::size_t line;
    std::string text;
  };
  struct Source {
    std::string name;
    std::vector<Problem> listed;  ///< the first few by line, so that one bad table cannot hide the rest
    std::size_t unlisted = 0;
  };

  std::vector<Source> sources_;
  std::size_t count_ = 0;
  std::vector<std::string> warnings_;
};

}  // namespace metachron::deck
