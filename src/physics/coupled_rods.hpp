#pragma once

#include <memory>

#include "carpet/pack_vector.hpp"
#include "physics/coupling_term.hpp"
#include "physics/moving_bases.hpp"
#include "rod/factors.hpp"
#include "rod/kernel.hpp"

namespace metachron {

using CouplingTerms = std::vector<std::unique_ptr<CouplingTerm>>;

/// This rank's rods during a step that all take together. Arrays hold their segments, rod by rod, in the
/// carpet's frame and the deck's units.
class CoupledRods {
 public:
  /// All of these must outlive it. `bases` is null if no base or body moves.
  CoupledRods(const Carpet& carpet, const Chain& chain, const StepRule& rule, const Kernel& kernel,
              const PackVector& state, const CouplingTerms& terms, MovingBases* bases = nullptr);

  const StepTimes& step() const { return step_; }
  MovingBases* bases() const { return bases_; }
  bool do_bases_move() const { return chain_.base_moves(); }
  /// Whether the geometry is where an earlier solve of this step led, and not extrapolated.
  bool is_correcting() const { return corrects_; }

  /// Where a sweep is to leave the geometry and its factors. What is empty is left out.
  struct Readout {
    std::span<Triple> midpoints{}, tangents{}, normals{}, guessed_velocities{};
    RodFactors* factors = nullptr;
    /// These hold each rod's N + 1 nodes at the step's start, the guess, and the end, from its root at the
    /// start.
    std::span<Triple> start_nodes{}, guessed_nodes{}, end_nodes{};
    std::span<BaseResponse> bases{};  ///< one for each rod
  };
  /// Solves for each rod's motion under all terms as they are. It communicates only if some body is free.
  void sweep(const Readout& readout);
  /// The same, unless nothing has changed since the last.
  void update();

  /// Of the midpoints, in the last sweep.
  std::span<const Triple> velocities() const { return velocities_; }
  /// Collective. The size of the motion so far, as the step control knows it, over that of a full one.
  double share_of_full_motion() const;
  /// A time in which a rod bends markedly, as the step control knows it. It is zero with fixed steps.
  double bending_time() const { return rule_.bending_foresight; }
  /// Collective.
  bool are_finite() const;
  /// Collective. Whether the last sweep's change is one that a step may have.
  bool is_sound() const;

  /// A term calls this when it has changed what it adds.
  void note_change() { ++revision_; }
  Index revision() const { return revision_; }

  // For the stepper. All are collective.

  /// Starts a try at the next step toward `target`.
  void begin(double target);
  /// Once the rule is that of this step.
  void place_bodies();
  /// Moves the geometry to where the last solve led.
  void correct();
  /// Takes the step, or rejects it. One that is not `solved` counts as unsound.
  void conclude(bool solved);

 private:
  double typical_error(double largest) const;
  enum class Visit { to_bases, whole, keeping_rates };
  void move_bodies();
  void visit_packs(Visit visit, const Readout& readout, const Outcome<double>* worst = nullptr);
  void fill_exchange(Index local, Column<double> exchange) const;
  void read_exchange(Index local, Column<const double> exchange, const Readout& readout);

  const Carpet& carpet_;
  const Chain& chain_;
  const StepRule& rule_;
  const Kernel& kernel_;
  const PackVector& state_;
  const CouplingTerms& terms_;
  MovingBases* bases_;
  ExchangeUse uses_;
  AlignedBuffer workspace_, exchange_, factors_;  ///< of one pack
  std::vector<Triple> velocities_, rates_;

  double target_ = 0;
  StepTimes step_{};
  bool corrects_ = false;
  Index revision_ = 0, swept_revision_ = -1;
  Pair weighted_errors_{};     ///< the sums over this rank's rods of error times change, and of change
  Outcome<double> outcome_{};  ///< the worst of this rank's rods in the last sweep
};

}  // namespace metachron
