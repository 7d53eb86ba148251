#include "library/callbacks.hpp"

#include <fmt/format.h>

#include <utility>

namespace metachron {
namespace {

/// Its first line, since Python's go on with a traceback.
std::string describe_current_exception() {
  try {
    throw;
  } catch (const std::exception& error) {
    const std::string message = error.what();
    return message.substr(0, message.find('\n'));
  } catch (...) {
    return "an exception of an unknown type";
  }
}

}  // namespace

bool Callbacks::run(const char* role, double time, const std::function<void()>& work) {
  bool succeeded = true;
  is_running_ = true;
  try {
    ranks_.together([&] {
      try {
        work();
      } catch (...) {
        if (!own_exception_) own_exception_ = std::current_exception();
        throw Error(ExitCode::bad_input,
                    fmt::format("{} stopped the simulation on rank {} at t = {:.9g}: {}", role, ranks_.rank(),
                                time, describe_current_exception()));
      }
    });
  } catch (const SharedError& error) {
    if (!failure_) failure_ = error;
    succeeded = false;
  }
  is_running_ = false;
  return succeeded;
}

void Callbacks::forget() {
  failure_.reset();
  own_exception_ = nullptr;
}

void Callbacks::rethrow() {
  const std::optional<SharedError> failure = std::exchange(failure_, std::nullopt);
  if (own_exception_) std::rethrow_exception(std::exchange(own_exception_, nullptr));
  if (failure) throw SharedError(*failure);
}

}  // namespace metachron
