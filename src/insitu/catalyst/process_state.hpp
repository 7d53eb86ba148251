#pragma once

#include <array>
#include <cfenv>
#include <csignal>
#include <filesystem>

namespace metachron {

/// Puts back, when it ends, what ParaView, Python and OpenGL change in the process: the handlers that let a
/// run stop with a checkpoint, the rounding that its results depend on, and the working directory.
class ProcessState {
 public:
  ProcessState() {
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], nullptr, &handlers_[i]);
    std::fegetenv(&arithmetic_);
    std::error_code ignored;
    directory_ = std::filesystem::current_path(ignored);
  }
  ProcessState(const ProcessState&) = delete;
  ProcessState& operator=(const ProcessState&) = delete;
  ~ProcessState() {
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &handlers_[i], nullptr);
    std::fesetenv(&arithmetic_);
    std::error_code ignored;
    std::filesystem::current_path(directory_, ignored);
  }

 private:
  // Not SIGPIPE: ParaView ignores it, so that a Live client may leave.
  static constexpr std::array signals{SIGUSR1, SIGUSR2, SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU,
                                      SIGXFSZ, SIGSEGV, SIGBUS, SIGFPE,  SIGILL, SIGABRT};

  std::array<struct sigaction, signals.size()> handlers_{};
  std::fenv_t arithmetic_{};
  std::filesystem::path directory_;
};

}  // namespace metachron
