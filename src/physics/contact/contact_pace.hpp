#pragma once

#include "physics/contact/contact_search.hpp"
#include "rod/step_rule.hpp"

namespace metachron {

/// How contact changes the choice of steps.
///
/// An impact is a jump in velocity. The error estimate takes it for an error that only a far shorter step
/// would mend, though the constraint leaves little of one. So a step is always short enough once the rods
/// travel only a short way in it. That way goes as the square root of the tolerance, as a smooth step of
/// second order does.
///
/// The errors of many contacts largely cancel in the means. A few contacts must each be followed closely.
class ContactPace {
 public:
  /// `tolerance` is the error of the positions that chosen steps aim at, in rod lengths.
  ContactPace(const Ranks& ranks, const RodSettings& rod, double tolerance)
      : ranks_(ranks), length_(rod.length), segments_(rod.segments), tolerance_(tolerance) {}

  /// Before a try at a step, given on how many rods of the carpet a force pressed in the step before.
  void begin(double pressed_rods);
  /// Collective, once the try is solved. It needs the own rods that are `pressed`, in order, and the number
  /// of those on which contacts have opened or closed. `motion` is as CoupledRods::share_of_full_motion gives
  /// it.
  void note_solution(const Paths& paths, Index rods, std::span<const Index> pressed, double changed_rods,
                     double motion);

  /// How far a step may leave a gap from the one that its force calls for.
  double most_slack() const;
  void adapt(StepRule& rule, bool pressed_before) const;

 private:
  double share_of_crowd() const;

  const Ranks& ranks_;
  double length_;
  int segments_;
  double tolerance_;

  // Of this try, and the same on all ranks.
  double pressed_rods_ = 0, changed_rods_ = 0;
  double travel_ = 0;  ///< of a typical rod's fastest node, in rod lengths
};

}  // namespace metachron
