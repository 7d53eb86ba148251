#pragma once

#include <memory>

#include "carpet/ranks.hpp"
#include "stokes/spectrum.hpp"

struct fftw_plan_s;

namespace metachron {

/// The mesh, with its rows split over the ranks, and the convolution on it by FFTW-MPI.
/// Rows and columns may be any integers; the mesh repeats.
class Slabs {
 public:
  /// Collective.
  Slabs(const Ranks& ranks, const MeshPlan& plan);

  int owner(Index row) const { return owners_[wrap(row, rows_)]; }

  /// The values at a node in one of this rank's rows.
  double* node(Index row, Index column) {
    return values_->data() +
           ((wrap(row, rows_) - first_row_) * (columns_ + 2) + wrap(column, columns_)) * size_;
  }

  void clear() { std::fill_n(values_->data(), capacity_, 0.0); }

  /// Collective. Turns forces into velocities.
  void convolve();

 private:
  struct Release {
    void operator()(fftw_plan_s* plan) const;
  };
  static Index wrap(Index index, Index count) { return (index % count + count) % count; }

  Index rows_, columns_, size_;
  Index first_row_ = 0, capacity_ = 0;
  std::vector<int> owners_;
  std::optional<AlignedBuffer> values_;
  std::optional<Spectrum> spectrum_;
  std::unique_ptr<fftw_plan_s, Release> forward_, backward_;
};

}  // namespace metachron
