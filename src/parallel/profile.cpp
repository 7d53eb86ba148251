#include "parallel/profile.hpp"

#include <utility>

#include "parallel/petsc.hpp"

namespace metachron {

Activity::Activity(std::string name, const std::string& stage) : name_(std::move(name)) {
  check(PetscLogStageGetId(stage.c_str(), &stage_));
  if (stage_ < 0) check(PetscLogStageRegister(stage.c_str(), &stage_));
  static const PetscClassId program = [] {
    PetscClassId id = 0;
    check(PetscClassIdRegister("metachron", &id));
    return id;
  }();
  check(PetscLogEventRegister(name_.c_str(), program, &event_));
}

namespace {

thread_local Activity::Timer* innermost_timer = nullptr;

}  // namespace

Activity::Timer::Timer(Activity& activity)
    : activity_(activity),
      outer_(std::exchange(innermost_timer, this)),
      start_(std::chrono::steady_clock::now()) {
  check(PetscLogStagePush(activity.stage_));
  check(PetscLogEventBegin(activity.event_, 0, 0, 0, 0));
}

Activity::Timer::~Timer() {
  static_cast<void>(PetscLogEventEnd(activity_.event_, 0, 0, 0, 0));
  static_cast<void>(PetscLogStagePop());
  const double seconds = seconds_since(start_);
  activity_.seconds_ += seconds;
  innermost_timer = outer_;
  if (outer_ != nullptr) outer_->activity_.seconds_ -= seconds;
}

}  // namespace metachron
