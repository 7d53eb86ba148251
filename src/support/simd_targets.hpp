// Include before Highway. The kernels keep vectors in structs, which rules out targets of unknown width.
// The other x86 targets would add compile time and no speed.
#pragma once

#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
