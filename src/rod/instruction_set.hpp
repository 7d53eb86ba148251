#pragma once

namespace metachron {

/// Which build of the kernels to run. `one_lane` advances a rod at a time, for comparison.
enum class InstructionSet { best, avx512, avx2, portable, one_lane };

}  // namespace metachron
