// The processor's peak of fused multiply-adds, for each instruction set.

#include "app/bench/machine.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "app/bench/simd/peak.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "support/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Twelve registers in flight hide the latency of two units.
template <class Tag = hn::ScalableTag<double>>
double fma_burst() {
  using Real = Lanes<Tag, 12>;
  constexpr int rounds = 500'000;
  HWY_ALIGN static double values[Real::width];
  static volatile double factor = 0.999;
  const double weight = factor;
  Real sum = Real::load(values);
  for (int i = 0; i < rounds; ++i) sum = sum * weight + 1;
  sum.store(values);
  return 2.0 * rounds * Real::width;
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "steppers/kernels.hpp"

namespace metachron {

double run_fma_burst([[maybe_unused]] InstructionSet set) {
#if HWY_TARGETS & HWY_AVX3
  if (set == InstructionSet::avx512) return N_AVX3::fma_burst();
#endif
#if HWY_TARGETS & HWY_AVX2
  if (set == InstructionSet::avx2) return N_AVX2::fma_burst();
  if (set == InstructionSet::one_lane && is_available(InstructionSet::avx2)) {
    return N_AVX2::fma_burst<hwy::N_AVX2::CappedTag<double, 1>>();
  }
#endif
  return HWY_NAMESPACE::fma_burst();
}

}  // namespace metachron
#endif
