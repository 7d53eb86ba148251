#include "stokes/slabs.hpp"

#include <fftw3-mpi.h>

namespace metachron {

void Slabs::Release::operator()(fftw_plan_s* plan) const {
  fftw_destroy_plan(plan);
}

Slabs::Slabs(const Ranks& ranks, const MeshPlan& plan)
    : rows_(plan.axes[1].nodes), columns_(plan.axes[0].nodes), size_(plan.size()), owners_(rows_) {
  fftw_mpi_init();
  const std::array<ptrdiff_t, 2> shape{rows_, columns_}, mode_shape{rows_, columns_ / 2 + 1};
  ptrdiff_t rows = 0, first_row = 0, modes = 0, first_mode = 0;
  capacity_ = 2 * fftw_mpi_local_size_many_transposed(2, mode_shape.data(), size_, FFTW_MPI_DEFAULT_BLOCK,
                                                      FFTW_MPI_DEFAULT_BLOCK, ranks.comm(), &rows, &first_row,
                                                      &modes, &first_mode);
  first_row_ = first_row;
  std::fill_n(owners_.begin() + first_row, rows, ranks.rank());
  MPI_Allreduce(MPI_IN_PLACE, owners_.data(), static_cast<int>(rows_), MPI_INT, MPI_MAX, ranks.comm());
  ranks.together([&] {
    values_.emplace(capacity_);
    spectrum_.emplace(plan, first_mode, modes);
  });

  // Plans that FFTW has timed differ from run to run, and with them the last bits of a restart.
  auto* complex = reinterpret_cast<fftw_complex*>(values_->data());
  forward_.reset(fftw_mpi_plan_many_dft_r2c(2, shape.data(), size_, FFTW_MPI_DEFAULT_BLOCK,
                                            FFTW_MPI_DEFAULT_BLOCK, values_->data(), complex, ranks.comm(),
                                            FFTW_ESTIMATE | FFTW_MPI_TRANSPOSED_OUT));
  backward_.reset(fftw_mpi_plan_many_dft_c2r(2, shape.data(), size_, FFTW_MPI_DEFAULT_BLOCK,
                                             FFTW_MPI_DEFAULT_BLOCK, complex, values_->data(), ranks.comm(),
                                             FFTW_ESTIMATE | FFTW_MPI_TRANSPOSED_IN));
  ranks.together([&] {
    if (!forward_ || !backward_) throw std::runtime_error("FFTW has no plan for the mesh");
  });
}

void Slabs::convolve() {
  fftw_execute(forward_.get());
  spectrum_->apply(reinterpret_cast<std::complex<double>*>(values_->data()));
  fftw_execute(backward_.get());
}

}  // namespace metachron
