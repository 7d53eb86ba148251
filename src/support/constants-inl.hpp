// Lets a kernel unroll its loops for the common sizes.

#if defined(METACHRON_CONSTANTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_CONSTANTS_INL
#undef METACHRON_CONSTANTS_INL
#else
#define METACHRON_CONSTANTS_INL
#endif

#include <type_traits>

#include "support/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Calls `work` with `value`, as a constant if it lies from `least` to `most`.
template <int least, int most, class Work>
HWY_INLINE void with_constant(int value, Work work) {
  if constexpr (least > most || HWY_TARGET == HWY_SCALAR) {
    work(value);
  } else if (value == least) {
    work(std::integral_constant<int, least>());
  } else {
    with_constant<least + 1, most>(value, work);
  }
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
