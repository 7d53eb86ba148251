#pragma once

#include <deque>
#include <memory>

#include "app/deadline.hpp"
#include "app/log.hpp"
#include "app/plan.hpp"
#include "app/summary.hpp"
#include "measure/beat_meter.hpp"
#include "measure/contact_counter.hpp"
#include "measure/flow_meter.hpp"
#include "measure/wave_meter.hpp"
#include "output/checkpoint.hpp"
#include "steppers/stepper.hpp"
#include "support/error.hpp"

namespace metachron {

/// One run: a carpet, its stepper, and the observers that look at it. All members are collective.
class Simulation {
 public:
  using StepperMaker = std::function<std::unique_ptr<Stepper>(const Problem&, const Carpet&)>;

  /// Builds the carpet and the deck's observers, and writes nothing.
  Simulation(const Request& request, const Plan& plan, const Ranks& ranks, StepperMaker make);

  void add_observer(std::unique_ptr<Observer> observer);

  /// Takes over the output directory, steps until the end or the deadline, and reports.
  ExitCode run();

  const Carpet& carpet() const { return carpet_; }
  const Stepper& stepper() const { return *stepper_; }
  OutputDirectory& directory() { return directory_; }
  Log& log() { return log_; }

 private:
  struct Watcher {
    std::unique_ptr<Observer> observer;
    Activity activity;
  };

  void assemble();
  ExitCode run_and_report();
  void start(RunState& state);
  void change_loads(const Problem& before);

  std::string time_loop();
  void step_toward(double stop);
  void warn_of_cut_steps(const Progress& start, Index stops);
  void warn_of_failed_solves();
  double next_stop() const;
  void observe(double time);

  RunState open_output();
  std::optional<RunState> resume();
  void write_checkpoint();

  Summary summarise(const std::string& status, const std::string& message) const;
  void conclude(const Summary& summary);

  const Request& request_;
  const Plan& plan_;
  StepperMaker make_;
  Ranks ranks_;
  Log log_;
  Activity setup_{"setup", "Setup"};
  Activity stepping_{"stepping", "Stepping"};
  Activity checkpointing_{"checkpoints", "Output"};
  Activity averaging_{"averages", "Output"};
  Carpet carpet_;
  std::unique_ptr<Stepper> stepper_;
  OutputDirectory directory_;
  Checkpoints checkpoints_{carpet_, directory_};
  Deadline deadline_;
  std::deque<Watcher> watchers_;
  std::unique_ptr<ContactCounter> contacts_;
  std::unique_ptr<BeatMeter> beats_;
  std::unique_ptr<WaveMeter> waves_;
  const Recorder* recorder_ = nullptr;
  FlowMeter* flow_ = nullptr;

  Progress progress_;
  double observed_ = -1;  ///< the last time at which the observers had their turn
  double earlier_stepping_seconds_ = 0;
};

}  // namespace metachron
