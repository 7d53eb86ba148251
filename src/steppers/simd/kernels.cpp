// Compiles the kernels for each instruction set, and picks among them at run time.

#include "steppers/kernels.hpp"

#include <limits>
#include <type_traits>

#include "rod/pack.hpp"
#include "support/error.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "steppers/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "physics/loads/list-inl.hpp"
#include "rod/simd/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// A planar step is a short chain of dependent operations, so it takes two registers of rods at once.
template <class Tag = hn::ScalableTag<double>, int planar_registers = 2>
Kernel kernel_for(RodModel model, const char* name) {
  return model == RodModel::planar ? kernel_of<Planar<Lanes<Tag, planar_registers>>, AllLoads>(name)
                                   : kernel_of<Spatial<Lanes<Tag, 1>>, AllLoads>(name);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

bool is_available(InstructionSet set) {
  const auto usable = hwy::SupportedTargets() & HWY_TARGETS;
  if (set == InstructionSet::avx512) return (usable & HWY_AVX3) != 0;
  if (set == InstructionSet::avx2) return (usable & HWY_AVX2) != 0;
  return true;
}

Kernel select_kernel(RodModel model, InstructionSet set) {
  if (!is_available(set)) {
    throw Error(ExitCode::bad_input,
                "time.simd: this processor or this build lacks that instruction set. Use \"auto\", which "
                "takes the best one.");
  }
  [[maybe_unused]] const auto wanted = [set](InstructionSet candidate) {
    return (set == candidate || set == InstructionSet::best) && is_available(candidate);
  };
#if HWY_TARGETS & HWY_AVX3
  if (wanted(InstructionSet::avx512)) return N_AVX3::kernel_for(model, "avx512");
#endif
#if HWY_TARGETS & HWY_AVX2
  if (wanted(InstructionSet::avx2)) return N_AVX2::kernel_for(model, "avx2");
  // One lane keeps the fused multiply-add, so that comparing with it shows the gain of width alone.
  if (set == InstructionSet::one_lane && is_available(InstructionSet::avx2)) {
    return N_AVX2::kernel_for<hwy::N_AVX2::CappedTag<double, 1>, 1>(model, "one_lane");
  }
#endif
  // A build for one processor has no kernel below that processor's.
  const char* baseline = HWY_TARGET == HWY_AVX3 ? "avx512" : HWY_TARGET == HWY_AVX2 ? "avx2" : "portable";
  if (set == InstructionSet::one_lane) {
    return HWY_NAMESPACE::kernel_for<hwy::HWY_NAMESPACE::CappedTag<double, 1>, 1>(model, "one_lane");
  }
  return HWY_NAMESPACE::kernel_for(model, baseline);
}

}  // namespace metachron
#endif
