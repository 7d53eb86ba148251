#pragma once

#include <span>

#include "support/types.hpp"

namespace metachron {

/// The kernels work on this many channels at once, and may touch as many beyond the end of a patch.
inline constexpr int channel_block = 16;

/// Where a point lies in a patch of the mesh.
template <class Number>
struct Spot {
  Index corner;                 ///< the offset of the first level that it reaches, in its first column
  int interval;                 ///< in z
  std::array<Number, 3> place;  ///< between the knots, from −½ to ½
};

/// The splines as the kernels read them.
template <class Number>
struct Stencil {
  int order;
  int channels;
  Index row_size;
  const Number* along_wall;  ///< [power][channel_block]
  const Number* upward;      ///< [interval][power][depth]: a margin, each spline three times, and zeros

  /// Lets a kernel begin at an aligned channel, below the first that a point reaches.
  static constexpr int margin = 4;
  static constexpr int depth(int order) { return margin + 3 * order + channel_block; }
};

/// The columns of `channel_block` rows of a matrix that are not negligible.
struct Band {
  std::int16_t first, last;
  /// Zero, or else they are stored in half precision, over this unit.
  float unit = 0;
};

/// The inner loops on the mesh, built for the best instruction set of this processor.
template <class Number>
struct MeshKernels {
  void (*spread)(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots, const Triple* forces,
                 double factor, Number* patch);
  void (*add_gathered)(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots,
                       const Number* patch, double factor, Triple* velocities);

  /// Applies one matrix of a WallSpectrum, in place, to the wave vectors (x, y), (−x, −y), (x, −y) and (−x,
  /// y). `scratch` holds eight columns, each padded to whole blocks. Returns the end of the entries.
  const Number* (*multiply)(int channels, const Band* bands, const Number* entries,
                            const std::array<Number*, 4>& modes, Number* scratch);
  /// Packs whole blocks of numbers into half their room, in place. Null if this build cannot.
  void (*halve)(Index size, Number* entries);

  void (*add)(Index size, const Number* term, Number* sum);
  void (*copy)(Index size, const Number* from, Number* to);

  // These take aligned multiples of eight numbers.
  void (*add_scaled)(Index size, Number factor, const Number* term, Number* sum);
  /// The weighted sum of lines that follow each other.
  void (*combine)(Index size, std::span<const Number> weights, const Number* lines, Number* result);
};

template <class Number>
const MeshKernels<Number>& mesh_kernels();

}  // namespace metachron
