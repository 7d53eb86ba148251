#pragma once

#include "carpet/rod_source.hpp"
#include "output/cadence.hpp"

namespace metachron {

/// Something that looks at the carpet at set times.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual const char* name() const = 0;
  virtual Cadence cadence() const = 0;

  /// Collective. All rods are at `time`.
  virtual void observe(const RodSource& rods, double time) = 0;

  /// Collective. The run is over, for whatever reason.
  virtual void finish() {}
};

}  // namespace metachron
