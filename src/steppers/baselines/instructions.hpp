// The baselines' inner loops get the instructions that the sweep's one-lane build has, chosen at run time,
// so that timings compare methods and not compiler flags.
#pragma once

#include "steppers/kernels.hpp"

namespace metachron::baseline {

#ifdef __x86_64__
template <class Work>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_with_avx2(const Work& work) {
  work();
}
#endif

template <class Work>
void run_compiled_alike(const Work& work) {
#ifdef __x86_64__
  static const bool has_avx2 = is_available(InstructionSet::avx2);
  if (has_avx2) return run_with_avx2(work);
#endif
  work();
}

}  // namespace metachron::baseline
