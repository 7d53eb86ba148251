#pragma once

#include "rod/instruction_set.hpp"
#include "rod/kernel.hpp"

namespace metachron {

bool is_available(InstructionSet set);

/// Throws Error if this processor lacks the instruction set.
Kernel select_kernel(RodModel model, InstructionSet set);

}  // namespace metachron
