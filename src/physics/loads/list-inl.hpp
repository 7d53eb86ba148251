// All loads. Like the sweep, they are compiled once for each instruction set.

#if defined(METACHRON_LIST_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_LIST_INL
#undef METACHRON_LIST_INL
#else
#define METACHRON_LIST_INL
#endif

#include <span>

#include "rod/simd/segment-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

// CMake makes this file, which includes each one in kinds/.
#include "load_kinds.hpp"

using AllLoads = LoadList<BodyForce, TipForce, TipMoment, FollowerForce, FollowerDensity, ShearFlow,
                          BackgroundFlow, Magnet>;

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
