// Include before Highway. The kernels keep vectors in structs, which rules out targets of unknown width. The
// others that are left out would add compile time and no speed. Highway gives better targets lower bits, so
// these ranges also hold those of its later releases: all above AVX-512, and all of Arm's above NEON.
#pragma once

#define HWY_DISABLED_TARGETS \
  ((HWY_AVX3 - 1) | HWY_SSE4 | HWY_SSSE3 | ((HWY_NEON - 1) & ~((1LL << 15) - 1)) | HWY_RVV)
