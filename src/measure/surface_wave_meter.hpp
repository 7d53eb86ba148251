#pragma once

#include "measure/wave_meter.hpp"

namespace metachron {

/// Adds the order of the waves on curved surfaces to the series, where no one plane wave could fit.
///
/// At each of some rods, a plane wave in the tangent plane is fitted to its nearest neighbours, and foretells
/// its phase. The order is |mean of exp(i (φ − foretold))|: one for any smooth wave, and near zero for random
/// phases.
class SurfaceWaveMeter : public Instrument {
 public:
  /// Collective.
  explicit SurfaceWaveMeter(const Carpet& carpet);

  std::vector<std::string> columns() const override {
    return {"synchrony", "order_parameter", "wave_number"};
  }
  void note(Index local, const RodSample& rod) override;
  void conclude(Series& series, double time) override;

 private:
  /// A rod, and then its neighbours, in its tangent plane.
  struct Patch {
    std::vector<Index> rods;
    std::vector<PhasePoint> points;
    double spacing;
  };

  void choose_patches(const std::vector<Root>& roots);

  const Carpet& carpet_;
  std::vector<Patch> patches_;   ///< on the first rank
  std::vector<double> watched_;  ///< the numbers of all their rods, ascending
  std::vector<double> sums_;     ///< their phases, and then the sum of exp(i φ) over all rods
};

}  // namespace metachron
