#pragma once

#include <functional>

#include "physics/stokes/mesh/pieces.hpp"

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

/// Turns forces into velocities on a periodic box of nodes, by FFTs.
template <class Number>
class Convolution {
 public:
  /// Gives the mobility for a box of this size.
  using Kernel = std::function<ModeMatrices(const Node& size)>;

  virtual ~Convolution() = default;

  /// Only the first `rows` rows will hold points. The result depends on these alone, and not on earlier ones.
  virtual void resize(const Node& size, Index rows) = 0;
  /// The pieces of both may lie in one array.
  virtual void apply(const Pieces<const Number>& forces, const Pieces<Number>& velocities) = 0;
};

}  // namespace metachron
