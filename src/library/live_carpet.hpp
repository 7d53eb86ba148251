#pragma once

#include <deque>

#include "library/callbacks.hpp"
#include "library/lookout.hpp"
#include "library/rod_gather.hpp"
#include "measure/body_meter.hpp"
#include "measure/mean_flow.hpp"
#include "measure/pumping.hpp"
#include "measure/stress_sampler.hpp"
#include "metachron/simulation.hpp"

namespace metachron {

/// What a Simulation does once its ranks have agreed on a call: it drives an engine with the caller's forces
/// and observers. All members but the accessors are collective.
class LiveCarpet : private Driver {
 public:
  LiveCarpet(const Ranks& ranks, Deck deck);

  void add_force(Simulation::Force force, const ForceOptions& options);
  void add_observer(Simulation::Observer observer, double interval, Scope scope);
  /// A callback's failure ends it early, and is left in `callbacks`.
  void advance_to(double time, const std::function<void()>& interrupt);
  /// Collective only for the whole carpet.
  Rods rods(Scope scope);
  Figures totals() const;
  Figures means();
  std::vector<Triple> flow_at(std::span<const Triple> points) const;
  void average_flow_at(std::span<const Triple> points);
  std::vector<Triple> mean_flow();
  std::vector<double> pressure_at(std::span<const Triple> points) const;
  std::vector<Triple> shear_stress_at(std::span<const Triple> points) const;
  std::vector<BodyLoad> body_loads() const;
  BodyMotions bodies() const;

  double time() const { return time_; }
  const std::vector<std::string>& warnings() const { return lookout_.warnings(); }
  Callbacks& callbacks() { return callbacks_; }

 private:
  class Watcher : public Observer {
   public:
    Watcher(double interval, std::function<void(double time)> look)
        : interval_(interval), look_(std::move(look)) {}

    const char* name() const override { return "observer"; }
    Cadence cadence() const override { return {interval_, std::numeric_limits<double>::infinity()}; }
    void observe(const RodSource& /*rods*/, double time) override { look_(time); }
    double interval() const { return interval_; }

   private:
    double interval_;
    std::function<void(double)> look_;
  };

  Progress step_toward(Stepper& stepper, const Progress& progress, double stop) override;
  bool conclude_turn() override;

  void widen_horizon();
  void require_no_failure() const;
  void require_in_fluid(const char* call, std::span<const Triple> points) const;
  StressSampler stresses_for(const char* call, std::span<const Triple> points) const;
  void require_reachable(double time) const;
  bool has_reached(double time) const;
  void apply(const Simulation::Force& force, const Midpoints& midpoints, std::span<Triple> result);
  void apply_to_carpet(const Simulation::Force& force, const Midpoints& own, std::span<Triple> result);
  Rods collect(Scope scope);
  const RodGather& gather();

  Ranks ranks_;
  Deck deck_;
  Callbacks callbacks_{ranks_};
  Engine engine_;
  double horizon_;  ///< up to which the loads have been estimated
  Lookout lookout_{deck_, engine_};
  Pumping pumping_{deck_, engine_.carpet()};
  std::optional<RodGather> gather_;
  std::deque<Watcher> watchers_;
  std::unique_ptr<MeanFlow> mean_flow_;

  double time_ = 0;
  double target_ = 0;
  const std::function<void()>* interrupt_ = nullptr;
  bool is_stepping_ = false;
  bool warned_of_change_ = false, warned_of_mean_flow_ = false;
  bool force_has_thrown_ = false;
  std::optional<SharedError> failure_;  ///< of the numerics, which is final
};

}  // namespace metachron
