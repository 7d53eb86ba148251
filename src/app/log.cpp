#include "app/log.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "parallel/profile.hpp"

namespace metachron {
namespace {

/// Open MPI gives its ranks a pseudo-terminal even when its own output goes to a file, so ask the launcher.
bool user_has_terminal() {
  if (isatty(STDOUT_FILENO) == 0) return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  std::error_code ignored;
  const std::string device = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", getppid()), ignored);
  return device.starts_with("/dev/pts/") || device.starts_with("/dev/tty");
}

void emit(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

}  // namespace

Log::Log(const Ranks& ranks) : speaks_(ranks.is_first()), on_terminal_(speaks_ && user_has_terminal()) {}

void Log::clear_bar() {
  if (bar_shown_) emit(stdout, "\r\033[K");
  bar_shown_ = false;
}

void Log::print(std::string_view line) {
  clear_bar();
  if (speaks_) emit(stdout, fmt::format("{}\n", line));
}

void Log::warn(std::string_view message) {
  warnings_.emplace_back(message);
  clear_bar();
  if (speaks_) emit(stderr, fmt::format("metachron: warning: {}\n", message));
}

void Log::show_progress(double fraction) {
  if (!on_terminal_ || (bar_shown_ && seconds_since(last_shown_) < 0.1)) return;
  if (first_fraction_ < 0) {
    first_fraction_ = fraction;
    first_shown_ = Clock::now();
  }
  std::string time_left;
  if (fraction > first_fraction_) {
    const double left = seconds_since(first_shown_) * (1 - fraction) / (fraction - first_fraction_);
    const auto seconds = static_cast<Index>(std::min(left, 1e9));
    time_left = fmt::format("  {}:{:02}:{:02} left", seconds / 3600, seconds / 60 % 60, seconds % 60);
  }
  constexpr int width = 40;
  const std::string done(static_cast<std::size_t>(fraction * width), '#');
  emit(stdout, fmt::format("\r[{:-<{}}] {:3.0f}%{}\033[K", done, width, 100 * fraction, time_left));
  bar_shown_ = true;
  last_shown_ = Clock::now();
}

}  // namespace metachron
