#pragma once

#include <exception>
#include <optional>

#include "parallel/ranks.hpp"

namespace metachron {

/// Runs a caller's functions, so that all ranks learn if one throws.
class Callbacks {
 public:
  explicit Callbacks(const Ranks& ranks) : ranks_(ranks) {}

  /// Collective. Returns whether `work` succeeded on all ranks. `role` names it in the message.
  bool run(const char* role, double time, const std::function<void()>& work);

  bool is_running() const { return is_running_; }
  /// The first failure since the last `rethrow`, as the other ranks are told of it.
  const std::optional<SharedError>& failure() const { return failure_; }

  /// If there was a failure, forgets it and throws: its own exception on a rank that has one.
  void rethrow();
  void forget();

 private:
  Ranks ranks_;
  bool is_running_ = false;
  std::optional<SharedError> failure_;
  std::exception_ptr own_exception_;
};

}  // namespace metachron
