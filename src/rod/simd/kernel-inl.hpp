// Gathers one build of the sweep.

#if defined(METACHRON_KERNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_KERNEL_INL
#undef METACHRON_KERNEL_INL
#else
#define METACHRON_KERNEL_INL
#endif

#include "rod/kernel.hpp"
#include "rod/simd/advance-inl.hpp"
#include "rod/simd/planar-inl.hpp"
#include "rod/simd/sample-inl.hpp"
#include "rod/simd/spatial-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class Model, class LoadKinds>
Kernel kernel_of(const char* name) {
  return {name,
          Model::Real::width,
          Workspace<Model>::bytes_per_joint,
          &advance_pack<Model, LoadKinds>,
          &foresee_step<typename Model::Real>,
          &couple_pack<Model, LoadKinds>,
          &relax_pack<Model>,
          &sample_pack<Model, LoadKinds>};
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
