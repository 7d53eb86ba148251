#pragma once

#include <functional>
#include <memory>

#include "simulation/make_stepper.hpp"
#include "simulation/observer.hpp"

namespace metachron {

/// What a caller of the time loop does around its stages. By itself it adds nothing.
class Driver {
 public:
  virtual ~Driver() = default;

  /// One turn of the stepper, which has made `progress`. It may end anywhere up to `stop`.
  virtual Progress step_toward(Stepper& stepper, const Progress& progress, double stop) {
    return progress.earliest < stop ? stepper.advance(stop) : progress;
  }
  virtual void tell(Observer& observer, const RodSource& rods, double time) { observer.observe(rods, time); }
  /// After each turn: whether to go on. All ranks must answer alike.
  virtual bool conclude_turn() { return true; }
};

/// A carpet, its stepper, and the time loop that tells observers. The program's runs and the library's
/// simulations both drive one. All members but the accessors are collective.
class Engine {
 public:
  using StepperMaker = std::function<std::unique_ptr<Stepper>(const Problem&, const Carpet&)>;

  Engine(const Ranks& ranks, const Problem& problem, StepperMaker make = make_stepper);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  const Carpet& carpet() const { return carpet_; }
  Stepper& stepper() { return *stepper_; }
  const Stepper& stepper() const { return *stepper_; }
  const Progress& progress() const { return progress_; }

  /// The last time at which all rods stopped and the observers had their turn, or `before_start`.
  double last_stop() const { return last_stop_; }
  static constexpr double before_start = -1;
  /// How many such stops this object has made.
  Index stops() const { return stops_; }

  /// For a start from time zero, which a restart need not pay for: readies the rods of the engine's
  /// `problem`.
  void start_afresh(const Problem& problem);

  /// It must outlive the engine's work.
  void add_observer(Observer& observer) { observers_.push_back(&observer); }
  void remove_observer(Observer& observer) { std::erase(observers_, &observer); }

  /// Goes on until the observers have had their turn at `end`, or until the driver says no more.
  void advance_to(double end, Driver& driver);

  /// Takes note that the stepper's rods were set or moved from outside.
  void resume(double last_stop);

  /// Brings all rods to the time of the one that is furthest ahead, under the loads of `earlier`.
  void catch_up_under(const Problem& earlier);

  /// Goes on with a stepper for another problem of the same rods, which must all be at one time. If that
  /// problem is refused, nothing changes.
  void change_problem(const Problem& problem);

 private:
  std::unique_ptr<Stepper> stepper_for(const Problem& problem) const;
  double next_stop(double end) const;
  void tell_observers(double time, Driver& driver);

  StepperMaker make_;
  Carpet carpet_;
  std::unique_ptr<Stepper> stepper_;
  std::vector<Observer*> observers_;
  Progress progress_;
  double last_stop_ = before_start;
  Index stops_ = 0;
};

}  // namespace metachron
