// Compiles the direct sum for each instruction set, and picks among them at run time.

#include "physics/stokes/kernel/kernels.hpp"

#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/stokes/kernel/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "physics/stokes/kernel/simd/pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using Real = Lanes<hn::ScalableTag<double>, 1>;

void add_scaled(Index size, double factor, const double* HWY_RESTRICT term, double* HWY_RESTRICT sum) {
  for (Index i = 0; i < size; ++i) sum[i] += factor * term[i];
}

}  // namespace

PairTensor<double> one_pair(const Powers<double>& direct, const Powers<double>& image, double z,
                            double source_z) {
  return free_tensor(apart(direct), z - source_z) + wall_tensor(image, z, source_z);
}

StokesKernels built_kernels() {
  return {Real::width, &add_whole<Real, true>, &add_whole<Real, false>, &add_scaled};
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

PairTensor<double> half_space_tensor(const Powers<double>& direct, const Powers<double>& image, double z,
                                     double source_z) {
  return HWY_STATIC_DISPATCH(one_pair)(direct, image, z, source_z);
}

}  // namespace metachron
#endif
