#pragma once

#include <complex>

#include "stokes/mesh_plan.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// The smooth part of the mobility in Fourier space: for each wave vector along the wall, a matrix that
/// couples the three components at all levels.
///
/// It is a mixture of Gaussians, each a product of one factor in x, one in y and one in z. So its transform
/// is a sum of products of one-dimensional transforms, which each rank forms for its own wave numbers.
/// A periodic axis takes the exact transform, and a finite one that of the kernel cut off beyond the carpet.
class Spectrum {
 public:
  /// For `count` wave numbers along x, from `first`.
  Spectrum(const MeshPlan& plan, Index first, Index count);

  /// Turns forces into velocities in place, in an array [x mode][y mode][component][level].
  void apply(std::complex<double>* modes);

 private:
  int size_, channels_, nodes_;
  Index count_;
  /// Single precision halves the memory traffic. A second table, of what it rounds off, serves tight
  /// tolerances.
  std::vector<std::vector<float>> tables_;
  AlignedBuffer vectors_;
};

}  // namespace metachron
