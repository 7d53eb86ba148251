#include "app/deadline.hpp"

#include <algorithm>

#include "app/stop_signals.hpp"
#include "parallel/profile.hpp"

namespace metachron {
namespace {

const auto program_start = std::chrono::steady_clock::now();

/// What we assume until a checkpoint has been timed: a busy shared disk.
constexpr double bytes_per_second = 50e6;

}  // namespace

double program_seconds() {
  return seconds_since(program_start);
}

Deadline::Deadline(std::optional<double> limit, double checkpoint_bytes)
    : limit_(limit), checkpoint_seconds_(checkpoint_bytes / bytes_per_second) {}

std::string Deadline::reason_to_stop(const Ranks& ranks) {
  longest_turn_ = std::max(longest_turn_, seconds_since(last_turn_));
  last_turn_ = std::chrono::steady_clock::now();
  bool late = false;
  if (limit_) {
    // The launcher, too, needs time to start and to end.
    const double launcher = std::min(0.25 * *limit_, 10.0);
    late = program_seconds() + 2 * (longest_turn_ + checkpoint_seconds_) + launcher > *limit_;
  }
  std::array<double, 2> reasons{static_cast<double>(StopSignals::received()), late ? 1.0 : 0.0};
  ranks.reduce(reasons, MPI_MAX);
  if (reasons[0] != 0) return reasons[0] == SIGUSR1 ? "SIGUSR1" : reasons[0] == SIGINT ? "SIGINT" : "SIGTERM";
  return reasons[1] != 0 ? "the wall time is nearly spent" : "";
}

}  // namespace metachron
