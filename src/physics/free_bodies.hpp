#pragma once

#include "body/moving_bodies.hpp"
#include "carpet/carpet.hpp"
#include "carpet/rod_source.hpp"
#include "physics/background.hpp"
#include "physics/body_contacts.hpp"
#include "rod/exchange.hpp"
#include "rod/formula_table.hpp"

namespace metachron {

/// The free bodies during a step. They have no inertia, so their motion is that at which their loads balance.
/// Their places follow from it by BDF2, as those of a rod's base do (rod/simd/base-inl.hpp).
///
/// Every rank holds all of them, and nothing here communicates but the constructor. Lists have an entry for
/// each body, also for those that are held. Motions and loads are at the centres, in the laboratory's frame.
class FreeBodies {
 public:
  /// Their tracks get the marks of this layout.
  FreeBodies(const Carpet& carpet, const Physics& physics, const TotalsLayout& marks);

  const MovingBodies& now() const { return now_; }
  int size() const { return now_.bodies.size(); }
  /// What has become of a body's points since the start of the run.
  Triple offset_of(int body, const Triple& first_place) const;

  /// The longest step from now toward `end` that passes over nothing in their formulas; zero if `end` will
  /// do.
  double step_in_sight(double end) const;

  /// Starts a try, with the bodies on a line or a parabola through the earlier states.
  void begin(const StepTimes& step, bool is_curved);
  /// Moves them to where the last balance led.
  void correct();
  const Bodies& guessed() const { return guessed_; }
  /// Where a share of the way to the guess leads, and where the last balance does.
  Placement toward_guess(int body, double share) const;
  Placement at_end(int body) const {
    return now_.bodies.all[body].placement().moved(change(body, motions_[body]));
  }

  /// Finds the motions, given all that acts on each body besides its drive, local drag and contact.
  void balance(std::span<const BaseResponse> others);
  std::span<const SixVector> motions() const { return motions_; }
  /// Those that their drives alone would cause. They measure the flow also where contact holds a body still.
  std::vector<SixVector> driven_motions() const;
  bool may_touch() const { return !contacts_.empty(); }
  /// Turns further loads into the further motions that they cause.
  void respond(std::span<SixVector> values) const;
  /// That response, without contact.
  const SixMatrix& mobility(int body) const { return mobilities_[body]; }

  /// The step's local error for the bodies that have no rods to tell it. A radian counts as a body's radius,
  /// and the unit is `length`, or that radius if it is less.
  double error_of_particles(double length) const;
  /// `cycles` are those of each body's first rod. Bodies without rods keep time by a period.
  void commit(std::span<const double> cycles);
  /// Takes the last balance as their present motion, where no step has led to it.
  void adopt_motions();

  std::vector<SharedState> states();

 private:
  SixVector change(int body, const SixVector& motion) const {
    return now_.states[body].change.times(memory_).plus(step_.beta, motion);
  }
  void place();
  double travel(int body, const SixVector& change) const;
  void find_contacts();

  const FluidSettings fluid_;
  const Background background_;
  const TotalsLayout marks_;
  double period_;  ///< of the bodies without rods; infinite if there is none
  std::vector<Placement> first_;
  std::vector<FormulaTable> formulas_;  ///< of each drive that varies in time
  std::vector<int> driven_;             ///< a body with that drive
  MovingBodies now_;

  StepTimes step_{};
  double ratio_ = 0, memory_ = 0;  ///< as in Bdf2
  std::vector<SixVector> guesses_, motions_;
  Bodies guessed_;
  std::vector<BaseResponse> own_;
  std::vector<SixMatrix> mobilities_;
  std::vector<double> margins_;  ///< how far each may go before contact must look further
  std::vector<BodyContact> contacts_;
  std::vector<double> least_rates_;
  BodyContactForces contact_forces_;
};

}  // namespace metachron
