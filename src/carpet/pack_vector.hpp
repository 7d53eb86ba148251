#pragma once

#include <optional>

#include "carpet/carpet.hpp"
#include "parallel/petsc.hpp"
#include "rod/pack.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// A PETSc vector of this rank's rods in packs, aligned for the kernels. The last pack may have spare lanes.
/// It is the rank's own, so that 32-bit indices limit each rank and not the whole carpet.
class PackVector {
 public:
  /// Collective. The vector starts as zeros.
  PackVector(const Carpet& carpet, int rows, int width);

  operator Vec() const { return vector_; }
  Index packs() const { return packs_; }
  Index lanes() const { return packs_ * width_; }

  template <class Number>
  Number* pack(const LocalArray<Number>& array, Index index) const {
    return array.data() + index * rows_ * width_;
  }
  template <class Number>
  Column<Number> column(const LocalArray<Number>& array, Index lane) const {
    return {pack(array, lane / width_) + lane % width_, width_};
  }

 private:
  int rows_;
  int width_;
  Index packs_;
  std::optional<AlignedBuffer> storage_;
  Vector vector_;
};

}  // namespace metachron
