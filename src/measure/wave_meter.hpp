#pragma once

#include "carpet/extent.hpp"
#include "output/instrument.hpp"
#include "steppers/problem.hpp"

namespace metachron {

struct PhasePoint {
  double x, y, phase;
};

/// S(k) = |mean of exp(i (φ + k·x))| is one for the plane wave φ = ω t − k·x, and near zero for disorder.
struct Wave {
  double synchrony;  ///< S(0)
  double order;      ///< the largest S
  Pair vector;       ///< where it is, in radians per length
  double phase = 0;  ///< of that wave at the origin
};

/// Searches the wavelengths down to two spacings.
Wave dominant_wave(std::span<const PhasePoint> points, const Pair& spacing);

/// Adds the dominant wave to the series. Of a large carpet it looks at the middle 64 × 64 spacings.
class WaveMeter : public Instrument {
 public:
  WaveMeter(const Problem& problem, const Carpet& carpet);

  static std::vector<std::string> column_names() {
    return {"synchrony", "order_parameter", "wave_vector_x", "wave_vector_y"};
  }
  std::vector<std::string> columns() const override { return column_names(); }
  void note(Index local, const RodSample& rod) override;
  void conclude(Series& series, double time) override;

 private:
  const Carpet& carpet_;
  Pair spacing_{};
  std::vector<Index> watched_;
  std::vector<PhasePoint> ours_;       ///< those of them noted so far in this frame
  std::vector<int> counts_, offsets_;  ///< of every rank's numbers, for the first
};

}  // namespace metachron
