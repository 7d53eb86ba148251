// What this processor can do at best, and what a step asks of it.
#pragma once

#include <functional>
#include <string>

#include "rod/chain.hpp"
#include "rod/instruction_set.hpp"
#include "rod/step_rule.hpp"

namespace metachron {

/// The shortest of several timings of `work`, since other programs can only lengthen one.
double best_seconds(int repeats, const std::function<void()>& work);

std::string processor_name();

/// Runs independent fused multiply-adds for a few milliseconds, and returns the operations done, two for
/// each.
double run_fma_burst(InstructionSet set);

/// Of a += s b on arrays far larger than any cache.
double triad_bytes_per_second(std::size_t doubles);

/// The additions, multiplications and divisions in one step of one rod. They are counted by running the
/// kernel's own source on a number type that records them; repeated and unused results are left out.
double count_operations(const Chain& chain, const StepRule& rule);

}  // namespace metachron
