#pragma once

#include <memory>

#include "steppers/stepper.hpp"

namespace metachron {

/// Rods that do not feel each other differ only in their frequency, direction and phase. So a few, each with
/// the mean of a narrow class of them, can stand in for a large carpet. They form a carpet of their own, and
/// stopping to sample them costs the large one nothing. All members but the accessors are collective.
class StandIns {
 public:
  /// What a stand-in's rates are multiplied by to give those of its class.
  struct Weight {
    double power;  ///< the number of rods
    double flow;   ///< a little less, if their directions differ
  };

  /// Null if the rods feel each other or where they stand, differ otherwise, or are too few to be worth it.
  static std::unique_ptr<StandIns> make(const Problem& problem, const Carpet& carpet);

  /// `problem` has their own carpet, and `weights` are by their numbers.
  StandIns(const Ranks& ranks, Problem problem, std::vector<Weight> weights);

  const Carpet& carpet() const { return carpet_; }
  Stepper& stepper() const { return *stepper_; }
  const Weight& weight(Index local) const { return weights_[carpet_.numbers()[local]]; }

  /// Their rods go on from where they are, under these loads.
  void set_loads(const LoadSettings& load, const Pair& shear_rate);

 private:
  Problem problem_;
  std::vector<Weight> weights_;
  Carpet carpet_;
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace metachron
