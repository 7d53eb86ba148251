#include "app/stop_signals.hpp"

namespace metachron {
namespace {

volatile std::sig_atomic_t last_signal = 0;

extern "C" void note_signal(int signal) {
  last_signal = signal;
}

}  // namespace

StopSignals::StopSignals() {
  last_signal = 0;
  for (std::size_t i = 0; i < signals.size(); ++i) {
    struct sigaction action {};
    action.sa_handler = note_signal;
    action.sa_flags = SA_RESTART | (signals[i] == SIGINT ? SA_RESETHAND : 0);
    sigaction(signals[i], &action, &before_[i]);
  }
}

StopSignals::~StopSignals() {
  restore();
}

void StopSignals::restore() {
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &before_[i], nullptr);
}

void StopSignals::release() {
  restore();
  if (last_signal != 0) std::raise(last_signal);
}

int StopSignals::received() {
  return last_signal;
}

}  // namespace metachron
