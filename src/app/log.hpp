#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "parallel/ranks.hpp"

namespace metachron {

/// What the first rank tells the user. On a terminal, a progress bar stays below the last line.
class Log {
 public:
  explicit Log(const Ranks& ranks);
  Log(const Log&) = delete;
  Log& operator=(const Log&) = delete;
  ~Log() { clear_bar(); }

  void print(std::string_view line);
  void warn(std::string_view message);
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// The time left is judged from the progress since the first call.
  void show_progress(double fraction);

 private:
  using Clock = std::chrono::steady_clock;

  void clear_bar();

  std::vector<std::string> warnings_;
  bool speaks_;
  bool on_terminal_;
  bool bar_shown_ = false;
  double first_fraction_ = -1;
  Clock::time_point first_shown_, last_shown_;
};

}  // namespace metachron
