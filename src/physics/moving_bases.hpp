#pragma once

#include "physics/free_bodies.hpp"
#include "rod/factors.hpp"

namespace metachron {

/// The bases of this rank's rods and the free bodies, during a step that all take together. A pinned or a
/// free base finds its own motion within the sweep. A body's takes the sum over its rods, on whichever ranks
/// they are.
///
/// Motions and loads are in the laboratory's frame and the deck's units.
class MovingBases {
 public:
  /// Collective. The carpet must outlive it.
  MovingBases(const Carpet& carpet, const Physics& physics, const TotalsLayout& marks);

  RodBase kind() const { return kind_; }
  /// Null unless some body is free.
  FreeBodies* bodies() { return bodies_ ? &*bodies_ : nullptr; }
  const FreeBodies* bodies() const { return bodies_ ? &*bodies_ : nullptr; }
  /// The free body that carries a rod, or else −1.
  int carrier(Index local) const { return rods_[local].carrier; }

  // Between a sweep's exchange table and these.
  void fill(Index local, bool corrects, Column<double> exchange) const;
  void read(Index local, const Coupling& coupling, Column<const double> exchange);

  /// The root at the step's start, and its way from there to the guess.
  const Triple& start_of(Index local) const { return rods_[local].start; }
  const Triple& way_to_guess(Index local) const { return rods_[local].way_to_guess; }
  const Triple& arm_of(Index local) const { return rods_[local].arm; }
  const SixVector& motion_of(Index local) const { return rods_[local].motion; }
  /// The rate at which a rod works on the body that carries it.
  double power_of(Index local) const { return rods_[local].power; }

  /// Starts a try at a step; and moves the geometry to where the last sweep led.
  void begin(const StepTimes& step, bool is_curved);
  void correct();
  /// Collective. Finds the bodies' motions, given this rank's part of what the terms do to each. Returns by
  /// how much the carried bases' motions have changed, as a share of their size.
  double balance(std::vector<BaseResponse> on_bodies);

  // The linear answer to further loads, for the packs of a RodFactors. `base` is as in ResponseKernels.

  void take_loads(const RodFactors& factors, Index pack, const float* base);
  /// Collective. Answers the loads that have been taken, and this rank's part of those on the bodies, which
  /// may be empty. It then forgets them.
  void respond(std::span<const SixVector> on_bodies);
  void give_motions(const RodFactors& factors, Index pack, float* base) const;
  const SixVector& answer_of_base(Index local) const { return rods_[local].answer; }
  std::span<const SixVector> answer_of_bodies() const { return body_answers_; }
  /// A base's motion per load on it, with a body's other rods unloaded.
  void give_compliances(const RodFactors& factors, Index pack, float* base) const;

 private:
  struct Rod {
    int carrier = -1;
    double segment;  ///< its length
    Triple start{}, way_to_guess{};
    Triple arm{};  ///< from its carrier's centre, at the guess
    SixVector motion{}, corrected{};
    BaseResponse response{};
    SixMatrix mobility{};  ///< unless it is carried
    double power = 0;
    SixVector load{}, answer{};
  };

  const Ranks ranks_;
  RodBase kind_;
  std::vector<Rod> rods_;
  std::optional<FreeBodies> bodies_;
  std::vector<SixVector> body_answers_;
};

}  // namespace metachron
