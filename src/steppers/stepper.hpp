#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <string>

#include "carpet/carpet.hpp"
#include "carpet/rod_source.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// How far the whole carpet has come. Between output times, rods may be at different times.
struct Progress {
  double earliest = 0;   ///< the time of the rod that is furthest behind
  double latest = 0;     ///< and of the one furthest ahead
  Index steps = 0;       ///< the most that any rod has taken
  double rod_steps = 0;  ///< the sum over all rods
};

/// Moves a carpet through time.
class Stepper : public RodSource {
 public:
  /// Collective. Works toward `target` for a moment, so call it until `earliest` is the target.
  /// Where the calls fall has no effect on the result. Throws SharedError if the numerics fail.
  virtual Progress advance(double target) = 0;

  /// Collective.
  virtual Progress progress() const = 0;

  /// If all rods share a clock, `advance` calls this after each step, with its end.
  void on_each_step(std::function<void(double time)> listener) { after_step_ = std::move(listener); }

  /// Makes the next step start afresh, as at time zero, so that a sudden change of the loads costs no order
  /// of accuracy. Call it on all ranks, after the records are loaded.
  virtual void forget_history() {}

  /// Before the first step. The semi-analytic stepper always keeps totals, and the others only if asked.
  virtual void keep_totals(const Problem& /*problem*/) {}

  /// The name of the code path, for the log and the summary.
  virtual std::string kernel() const = 0;

  /// Collective. What couples the rods and now holds their steps back, with the cure; or empty.
  virtual std::string hindrance() const { return {}; }

  /// Further figures for the summary, by name; the same on all ranks.
  virtual std::map<std::string, double> figures() const { return {}; }

 protected:
  std::function<void(double time)> after_step_;
};

/// The bytes that a stepper needs for each rod.
struct Footprint {
  double memory;
  double record;  ///< in a checkpoint
  /// Not bytes, but the entries of its largest PETSc object that one rank indexes, and that all index
  /// together.
  double indexed_on_rank = 0, indexed_in_all = 0;

  Footprint operator+(const Footprint& other) const {
    return {memory + other.memory, record + other.record, std::max(indexed_on_rank, other.indexed_on_rank),
            std::max(indexed_in_all, other.indexed_in_all)};
  }
};

}  // namespace metachron
