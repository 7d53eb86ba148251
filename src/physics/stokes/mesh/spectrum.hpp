#pragma once

#include <functional>
#include <span>

#include "physics/stokes/mesh/fourier.hpp"

namespace metachron {

/// Above a wall, a mobility on a grid in Fourier space: for each wave vector along the wall, a matrix that
/// couples the three components at all levels. With the z components multiplied by −i, it is real and
/// symmetric.
struct ModeMatrices {
  /// The target's component comes first.
  enum Block { xx, xy, xz, yy, yz, zz, block_count };

  /// Adds the matrix of the wave numbers x, y ≥ 0 to zeros, as [block][source level][target level], without
  /// the FFT's normalisation. It is called for all y at one x, then at the next. In an endless fluid it adds
  /// one tensor for each wave number z ≥ 0 instead, as [block][z].
  std::function<void(int x, int y, std::span<double> blocks)> add;
  double negligible;  ///< an entry that is smaller may be dropped
};

/// One rank's share of a grid's ModeMatrices, for some wave numbers x ≥ 0 and their opposites.
template <class Number>
class Spectrum {
 public:
  virtual ~Spectrum() = default;

  /// Turns forces into velocities, in the modes along y of the wave number x and of its opposite. The two
  /// lines may be the same.
  virtual void apply(int x, Fourier<Number>& line, Fourier<Number>& opposite) = 0;
};

}  // namespace metachron
