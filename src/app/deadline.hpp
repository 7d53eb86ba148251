#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "parallel/ranks.hpp"

namespace metachron {

/// Decides when a run must stop early: on a signal, or while the wall time still allows a checkpoint.
class Deadline {
 public:
  Deadline(std::optional<double> limit, double checkpoint_bytes);

  /// Collective. Call it once per turn of the time loop, whose length it learns. Empty to go on.
  std::string reason_to_stop(const Ranks& ranks);

  void note_checkpoint(double seconds) { checkpoint_seconds_ = seconds; }

 private:
  std::optional<double> limit_;
  double checkpoint_seconds_;
  double longest_turn_ = 0;
  std::chrono::steady_clock::time_point last_turn_ = std::chrono::steady_clock::now();
};

/// Since the program was loaded.
double program_seconds();

}  // namespace metachron
