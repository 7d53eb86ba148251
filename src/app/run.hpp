#pragma once

#include <deque>
#include <memory>

#include "app/deadline.hpp"
#include "app/log.hpp"
#include "app/plan.hpp"
#include "app/summary.hpp"
#include "measure/contact_counter.hpp"
#include "measure/flow_meter.hpp"
#include "measure/pump_meter.hpp"
#include "output/checkpoint.hpp"
#include "output/recorder.hpp"
#include "simulation/crawl_watch.hpp"
#include "simulation/engine.hpp"
#include "support/error.hpp"
#include "tracers/tracer_meter.hpp"

namespace metachron {

/// One run of the program: an engine, with the deck's observers, checkpoints, a deadline and a log. All
/// members are collective.
class Run : private Driver {
 public:
  /// Builds the carpet and the deck's observers, and writes nothing.
  Run(const Request& request, const Plan& plan, const Ranks& ranks, const Engine::StepperMaker& make);

  void add_observer(std::unique_ptr<Observer> observer);

  /// Takes over the output directory, steps until the end or the deadline, and reports.
  ExitCode execute();

  const Engine& engine() const { return engine_; }
  OutputDirectory& directory() { return directory_; }
  Log& log() { return log_; }

 private:
  struct Watcher {
    std::unique_ptr<Observer> observer;
    Activity activity;
  };

  Engine make_engine(const Engine::StepperMaker& make);
  void assemble();
  void add_meters_of_rods();
  template <class Kind, class... Arguments>
  Kind* add_instrument(Arguments&&... arguments);
  /// An instrument that is an observer too.
  template <class Kind, class... Arguments>
  Kind* add_meter(Arguments&&... arguments);

  ExitCode run_and_report();
  void start(const RunState& state);
  void change_loads(const Problem& before);

  void advance();
  Progress step_toward(Stepper& stepper, const Progress& progress, double stop) override;
  void tell(Observer& observer, const RodSource& rods, double time) override;
  bool conclude_turn() override;

  RunState open_output();
  std::optional<RunState> resume();
  void write_checkpoint();

  Summary summarise(const std::string& status, const std::string& message) const;
  void add_results(Summary& summary) const;
  void write_swimmers();
  void finish_observers();
  void write_summary(const Summary& summary);

  const Request& request_;
  const Plan& plan_;
  Ranks ranks_;
  Log log_;
  Activity setup_{"setup", "Setup"};
  Activity stepping_{"stepping", "Stepping"};
  Activity checkpointing_{"checkpoints", "Output"};
  /// The looks between frames. Their name is a released key of summary.json.
  Activity looking_{"averages", "Output"};
  Deadline deadline_;
  Engine engine_;
  OutputDirectory directory_;
  Checkpoints checkpoints_{engine_.carpet(), directory_};
  std::deque<Watcher> watchers_;
  std::vector<std::unique_ptr<Instrument>> instruments_;
  Recorder* recorder_ = nullptr;
  ContactCounter* contacts_ = nullptr;  ///< unless there are no rods
  PumpMeter* pump_ = nullptr;
  FlowMeter* flow_ = nullptr;  ///< these two, if the deck measures the flow
  TracerMeter* tracers_ = nullptr;

  double disk_bytes_;
  double next_checkpoint_ = 0;
  CrawlWatch crawl_;
  std::string reason_to_stop_;  ///< early, if there is one
  double earlier_stepping_seconds_ = 0;
};

}  // namespace metachron
