#include "parallel/profile.hpp"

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

Activity::Timer::Timer(Activity& activity) : activity_(activity), start_(std::chrono::steady_clock::now()) {
  check(PetscLogStagePush(activity.stage_));
  check(PetscLogEventBegin(activity.event_, 0, 0, 0, 0));
}

Activity::Timer::~Timer() {
  static_cast<void>(PetscLogEventEnd(activity_.event_, 0, 0, 0, 0));
  static_cast<void>(PetscLogStagePop());
  activity_.seconds_ += seconds_since(start_);
}

}  // namespace metachron
