// Compiles the Stokes kernels for each instruction set, and picks among them at run time.

#include "stokes/kernels.hpp"

#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stokes/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "stokes/simd/pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using Tag = hn::ScalableTag<double>;
using Real = Lanes<Tag, 1>;

void spread(const Stencil& stencil, const double* weights, const Triple& force, double* corner) {
  const auto [order, levels, channels, row_size] = stencil;
  HWY_ALIGN double column[3 * most_levels + 8];
  std::fill(column + 3 * levels, column + channels, 0.0);
  for (int c = 0; c < 3; ++c) {
    for (int level = 0; level < levels; ++level)
      column[c * levels + level] = force[c] * weights[2 * order + level];
  }
  for (int c = 0; c < channels; c += Real::width) {
    for (int j = 0; j < order; ++j) {
      const Real share = Real::load(column + c) * weights[order + j];
      double* node = corner + j * row_size + c;
      for (int i = 0; i < order; ++i, node += channels) (Real::load(node) + share * weights[i]).store(node);
    }
  }
}

Triple gather(const Stencil& stencil, const double* weights, const double* corner) {
  const auto [order, levels, channels, row_size] = stencil;
  HWY_ALIGN double column[3 * most_levels + 8];
  for (int c = 0; c < channels; c += Real::width) {
    Real sum = 0;
    for (int j = 0; j < order; ++j) {
      Real row = 0;
      const double* node = corner + j * row_size + c;
      for (int i = 0; i < order; ++i, node += channels) row = row + Real::load(node) * weights[i];
      sum = sum + row * weights[order + j];
    }
    sum.store(column + c);
  }
  Triple velocity{};
  for (int level = 0; level < levels; ++level) {
    for (int c = 0; c < 3; ++c) velocity[c] += column[c * levels + level] * weights[2 * order + level];
  }
  return velocity;
}

void multiply(int size, int channels, const float* matrix, const double* vectors, double* products) {
  const hn::Rebind<float, Tag> single;
  for (int row = 0; row < channels; row += Real::width) {
    Real sums[4];
    for (int v = 0; v < 4; ++v) sums[v] = Real::load(products + v * channels + row);
    for (int column = 0; column < size; ++column) {
      Real entry;
      entry.part[0] = hn::PromoteTo(Tag(), hn::LoadU(single, matrix + column * channels + row));
      for (int v = 0; v < 4; ++v) sums[v] = sums[v] + entry * vectors[v * channels + column];
    }
    for (int v = 0; v < 4; ++v) sums[v].store(products + v * channels + row);
  }
}

void add_scaled(Index size, double factor, const double* HWY_RESTRICT term, double* HWY_RESTRICT sum) {
  for (Index i = 0; i < size; ++i) sum[i] += factor * term[i];
}

}  // namespace

StokesKernels built_kernels() {
  return {Real::width, &add_pairs<Real, false>, &add_pairs<Real, true>, &spread, &gather, &multiply,
          &add_scaled};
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
  return with_wall(free_tensor(apart(direct), z - source_z), image, z, source_z);
}

}  // namespace metachron
#endif
