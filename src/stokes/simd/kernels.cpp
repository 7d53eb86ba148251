// Compiles the Stokes kernels for each instruction set, and picks among them at run time.

#include "stokes/kernels.hpp"

#include <utility>

#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stokes/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "stokes/simd/near-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using Tag = hn::ScalableTag<double>;
using Real = Lanes<Tag, 1>;

/// Calls `work` with the stencil's order, as a constant for the common ones, so that their loops unroll.
template <int least = 3, class Work>
HWY_INLINE void with_order(int order, Work work) {
  if constexpr (least > 7) {
    work(order);
  } else if (order == least) {
    work(std::integral_constant<int, least>());
  } else {
    with_order<least + 1>(order, work);
  }
}

void spread(const Stencil& stencil, const double* HWY_RESTRICT weights, const Triple& force,
            double* HWY_RESTRICT corner) {
  const Index levels = stencil.levels, channels = stencil.channels, row_size = stencil.row_size;
  HWY_ALIGN double column[3 * most_levels + 8];
  for (Index c = channels - 8; c < channels; c += Real::width) Real(0).store(column + c);
  for (int c = 0; c < 3; ++c) {
    for (Index level = 0; level < levels; ++level)
      column[c * levels + level] = force[c] * weights[2 * stencil.order + level];
  }
  with_order(stencil.order, [&](auto order) METACHRON_LAMBDA {
    for (int j = 0; j < order; ++j) {
      for (Index c = 0; c < channels; c += Real::width) {
        const Real share = Real::load(column + c) * weights[order + j];
        double* node = corner + j * row_size + c;
        for (int i = 0; i < order; ++i, node += channels) (Real::load(node) + share * weights[i]).store(node);
      }
    }
  });
}

Triple gather(const Stencil& stencil, const double* weights, const double* corner) {
  const Index levels = stencil.levels, channels = stencil.channels, row_size = stencil.row_size;
  HWY_ALIGN double column[3 * most_levels + 8];
  with_order(stencil.order, [&](auto order) METACHRON_LAMBDA {
    for (Index c = 0; c < channels; c += Real::width) {
      Real sum = 0;
      for (int j = 0; j < order; ++j) {
        const double* node = corner + j * row_size + c;
        Real row = Real::load(node) * weights[0];
        for (int i = 1; i < order; ++i) row = row + Real::load(node + i * channels) * weights[i];
        sum = sum + row * weights[order + j];
      }
      sum.store(column + c);
    }
  });
  Triple velocity{};
  for (Index level = 0; level < levels; ++level) {
    for (int c = 0; c < 3; ++c)
      velocity[c] += column[c * levels + level] * weights[2 * stencil.order + level];
  }
  return velocity;
}

template <int registers>
HWY_INLINE void multiply_rows(int size, int channels, const float* matrix, const double* vectors,
                              double* products) {
  using Rows = Lanes<Tag, registers>;
  const hn::Rebind<float, Tag> single;
  Rows sums[4];
  for (int v = 0; v < 4; ++v) sums[v] = Rows::load(products + v * channels);
  for (int column = 0; column < size; ++column, matrix += channels) {
    Rows entry;
    for (int i = 0; i < registers; ++i)
      entry.part[i] = hn::PromoteTo(Tag(), hn::LoadU(single, matrix + i * Real::width));
    for (int v = 0; v < 4; ++v) sums[v] = sums[v] + entry * vectors[v * channels + column];
  }
  for (int v = 0; v < 4; ++v) sums[v].store(products + v * channels);
}

void multiply(int size, int channels, const float* matrix, const double* vectors, double* products) {
  int row = 0;
  for (; row + 2 * Real::width <= channels; row += 2 * Real::width)
    multiply_rows<2>(size, channels, matrix + row, vectors, products + row);
  if (row < channels) multiply_rows<1>(size, channels, matrix + row, vectors, products + row);
}

void add_scaled(Index size, double factor, const double* HWY_RESTRICT term, double* HWY_RESTRICT sum) {
  for (Index i = 0; i < size; ++i) sum[i] += factor * term[i];
}

}  // namespace

StokesKernels built_kernels() {
  return {Real::width, &add_whole<Real>, &add_near<Tag>, &spread, &gather, &multiply, &add_scaled};
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(built_kernels);

const StokesKernels& stokes_kernels() {
  static const StokesKernels kernels = HWY_DYNAMIC_DISPATCH(built_kernels)();
  return kernels;
}

PairTensor<double> pair_tensor(const Powers<double>& direct, const Powers<double>& image, double z,
                               double source_z) {
  using namespace HWY_NAMESPACE;
  return free_tensor(apart(direct), z - source_z) + wall_tensor(image, z, source_z);
}

}  // namespace metachron
#endif
