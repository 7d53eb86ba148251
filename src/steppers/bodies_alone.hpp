#pragma once

#include "physics/stokes/solve/stokes_term.hpp"
#include "steppers/stepper.hpp"

namespace metachron {

/// For a deck with bodies and no rods. Nothing moves, and a Stokes flow has no memory, so each step goes all
/// the way, and solves for the flow at its end.
class BodiesAlone : public Stepper {
 public:
  BodiesAlone(const Problem& problem, const Carpet& carpet);

  static Footprint footprint(const Problem& /*problem*/) { return {0, 0}; }

  Progress advance(double target) override;
  Progress progress() const override;
  void forget_history() override;
  std::string kernel() const override { return flow_.name(); }
  std::map<std::string, double> figures() const override { return flow_.figures(); }

  const SurfaceSample* surface() const override { return flow_.surface(); }
  std::vector<TermState> surface_states() const override { return states_; }

  // It has no rods to show.
  void sample(Index /*local*/, RodSample& /*sample*/) const override {}
  Index record_size() const override { return 1; }
  void save(Index /*local*/, std::span<double> /*record*/) const override {}
  void load(Index /*local*/, std::span<const double> /*record*/) override {}

 private:
  const Carpet& carpet_;
  StokesTerm flow_;
  bool is_steady_;
  Pair clock_{};  ///< the time, and the number of steps
  std::vector<TermState> states_;
};

}  // namespace metachron
