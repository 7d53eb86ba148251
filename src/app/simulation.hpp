#pragma once

#include <deque>
#include <memory>

#include "app/log.hpp"
#include "app/plan.hpp"
#include "app/summary.hpp"
#include "steppers/stepper.hpp"
#include "support/error.hpp"

namespace metachron {

/// One run: a carpet, its stepper, and the observers that look at it. All members are collective.
class Simulation {
 public:
  /// Builds the carpet, and writes nothing.
  Simulation(const Plan& plan, const Ranks& ranks);

  /// Takes over the output directory, steps to the end, and reports.
  ExitCode run(const Request& request);

 private:
  struct Watcher {
    std::unique_ptr<Observer> observer;
    Activity activity;
  };

  void open_output(const Request& request);
  void add_observer(std::unique_ptr<Observer> observer);
  void time_loop();
  double next_stop(double not_before) const;
  void print_header();
  void print_row();
  Summary summarise(const std::string& status, const std::string& message) const;
  void conclude(const Summary& summary);

  const Plan& plan_;
  Ranks ranks_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Log log_;
  Activity setup_{"setup", "Setup"};
  Activity stepping_{"stepping", "Stepping"};
  Carpet carpet_;
  std::unique_ptr<Stepper> stepper_;
  OutputDirectory directory_;
  std::deque<Watcher> watchers_;
  const Recorder* recorder_ = nullptr;
  Progress progress_;
  Index next_row_ = 0;
};

}  // namespace metachron
