#pragma once

#include <stdexcept>
#include <string>

namespace metachron {

/// The kind of a failure, as the program's exit code.
enum class ExitCode { finished = 0, internal = 1, bad_input = 2, numerics = 3, io = 4, stopped = 75 };

/// A failure to report to the user. The message names the place, the cause and the cure.
class Error : public std::runtime_error {
 public:
  Error(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

}  // namespace metachron
