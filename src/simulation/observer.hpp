#pragma once

#include <vector>

#include "carpet/rod_source.hpp"
#include "simulation/cadence.hpp"

namespace metachron {

/// Something that looks at the carpet at set times.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual const char* name() const = 0;
  virtual Cadence cadence() const = 0;

  /// Collective. All rods are at `time`.
  virtual void observe(const RodSource& rods, double time) = 0;

  /// What a checkpoint must hold for the observer to go on; the same on all ranks.
  virtual std::vector<double> state() const { return {}; }

  /// Collective, before the first `observe`. `state` is empty unless the run resumes with one.
  virtual void start(std::span<const double> /*state*/) {}

  /// Collective. The run is over, for whatever reason.
  virtual void finish() {}
};

}  // namespace metachron
