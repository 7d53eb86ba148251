#pragma once

#include <optional>
#include <span>
#include <string>

#include "rod/root.hpp"
#include "rod/sample.hpp"

namespace metachron::baseline {

/// A scheme that takes forward Euler steps on rods that do not feel each other. Times are in the deck's
/// units.
class Recurrence {
 public:
  virtual ~Recurrence() = default;

  virtual std::string name() const = 0;
  /// The numbers in a rod's state.
  virtual int size() const = 0;
  /// Roughly, for one step of one rod.
  virtual double nanoseconds() const = 0;

  /// A stable step that keeps the position error within about `tolerance` rod lengths over a few beats.
  /// `frequency` is that of the fastest beat.
  virtual double choose_step(double tolerance, double frequency) const = 0;
  /// What to change if that step is absurdly short.
  virtual std::string cure() const = 0;

  virtual void start(const Root& root, std::span<double> x) const = 0;
  /// Bends the rod with this number, which has just been started, by `rod.flaw`.
  virtual void add_flaw(Index /*number*/, std::span<double> /*x*/) const {}
  /// `states` holds those of the rods in turn. Returns the place of a rod that has gone unstable, if any.
  virtual std::optional<Index> advance(std::span<const Root> roots, std::span<double> states, double time,
                                       double step, Index steps) const = 0;
  virtual void sample(const Root& root, double time, std::span<const double> x, RodSample& sample) const = 0;
};

}  // namespace metachron::baseline
