#pragma once

#include <cstddef>
#include <string>

#include "rod/chain.hpp"
#include "rod/instruction_set.hpp"
#include "rod/step_rule.hpp"

namespace metachron {

/// One build of the semi-analytic stepper, for one rod model and one instruction set.
/// Packs and workspaces must be aligned to 64 bytes.
struct Kernel {
  const char* name;
  int width;                    ///< rods per pack
  std::size_t workspace_bytes;  ///< per segment

  /// Steps each rod of a pack toward `target`, which it meets exactly, for at most `attempts` tries.
  /// A rod's result depends neither on its neighbours in the pack nor on how the tries are split over calls.
  void (*advance)(const Chain& chain, const StepRule& rule, double target, Index attempts, double* pack,
                  void* workspace);
};

bool is_available(InstructionSet set);

/// Throws Error if this processor lacks the instruction set.
Kernel select_kernel(RodModel model, InstructionSet set);

}  // namespace metachron
