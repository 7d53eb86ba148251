#include "simulation/engine.hpp"

#include <algorithm>
#include <cmath>

#include "steppers/catch_up.hpp"
#include "steppers/easing.hpp"

namespace metachron {

Engine::Engine(const Ranks& ranks, const Problem& problem, StepperMaker make)
    : make_(std::move(make)), carpet_(ranks, problem.carpet, problem.beat), stepper_(stepper_for(problem)) {}

std::unique_ptr<Stepper> Engine::stepper_for(const Problem& problem) const {
  std::unique_ptr<Stepper> stepper = make_(problem, carpet_);
  stepper->keep_totals(problem);
  return stepper;
}

void Engine::start_afresh(const Problem& problem) {
  ease_apart(problem, carpet_, *stepper_);
}

void Engine::advance_to(double end, Driver& driver) {
  const auto tell_followers = [this, &driver](double time) {
    for (Observer* observer : observers_) {
      if (observer->follows_steps()) driver.tell(*observer, *stepper_, time);
    }
  };
  if (std::ranges::any_of(observers_, &Observer::follows_steps)) stepper_->on_each_step(tell_followers);
  while (last_stop_ < end) {
    const double stop = next_stop(end);
    progress_ = driver.step_toward(*stepper_, progress_, stop);
    if (progress_.earliest >= stop) tell_observers(stop, driver);
    if (!driver.conclude_turn()) return;
  }
}

double Engine::next_stop(double end) const {
  const double not_before =
      std::max(progress_.latest, std::nextafter(last_stop_ * (1 + Cadence::rounding), end));
  double stop = end;
  for (const Observer* observer : observers_)
    stop = std::min(stop, observer->cadence().at_or_after(not_before));
  return stop;
}

void Engine::tell_observers(double time, Driver& driver) {
  for (Observer* observer : observers_) {
    const double due = observer->cadence().at_or_after(time);
    if (due <= time * (1 + Cadence::rounding)) driver.tell(*observer, *stepper_, due);
  }
  last_stop_ = time;
  ++stops_;
}

void Engine::resume(double last_stop) {
  progress_ = stepper_->progress();
  last_stop_ = last_stop;
}

void Engine::catch_up_under(const Problem& earlier) {
  const std::unique_ptr<Stepper> other = stepper_for(earlier);
  copy_rods(carpet_, *stepper_, *other);
  catch_up(*other, progress_.latest);
  copy_rods(carpet_, *other, *stepper_);
  progress_ = stepper_->progress();
}

/// Before the first step the rods start anew, since their start may depend on what acts on them.
void Engine::change_problem(const Problem& problem) {
  std::unique_ptr<Stepper> next = stepper_for(problem);
  if (progress_.latest > 0) {
    copy_rods(carpet_, *stepper_, *next);
    next->forget_history();
  } else {
    ease_apart(problem, carpet_, *next);
  }
  stepper_ = std::move(next);
}

}  // namespace metachron
