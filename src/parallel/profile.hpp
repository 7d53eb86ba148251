#pragma once

#include <chrono>
#include <string>

namespace metachron {

/// A named part of the run. Its time shows in the log, and in PETSc's -log_view as an event of its stage.
class Activity {
 public:
  Activity(std::string name, const std::string& stage);

  const std::string& name() const { return name_; }
  double seconds() const { return seconds_; }

  /// Counts its own lifetime toward the activity, and not toward that of a timer around it.
  class Timer {
   public:
    explicit Timer(Activity& activity);
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer();

   private:
    Activity& activity_;
    Timer* outer_;
    std::chrono::steady_clock::time_point start_;
  };

 private:
  std::string name_;
  int stage_ = -1;
  int event_ = -1;
  double seconds_ = 0;
};

inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Adds its own lifetime to a count of seconds.
struct Stopwatch {
  double& seconds;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

  ~Stopwatch() { seconds += seconds_since(start); }
};

}  // namespace metachron
