#pragma once

#include <array>
#include <csignal>

namespace metachron {

/// While this lives, SIGUSR1, SIGINT and SIGTERM only ask the run to stop. A second SIGINT ends it at once.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  /// Gives the signals back early, and lets one that has come take its course.
  void release();

  /// The signal that this rank has received, or zero.
  static int received();

 private:
  static constexpr std::array signals{SIGUSR1, SIGINT, SIGTERM};

  void restore();

  std::array<struct sigaction, signals.size()> before_{};
};

}  // namespace metachron
