#pragma once

#include <cstddef>

#include "rod/exchange.hpp"
#include "rod/pack.hpp"
#include "rod/step_rule.hpp"

namespace metachron {

/// One build of the semi-analytic stepper, for one rod model and one instruction set.
/// Packs and workspaces must be aligned to 64 bytes.
struct Kernel {
  const char* name;
  int width;                    ///< rods per pack
  std::size_t bytes_per_joint;  ///< of the workspace

  /// In doubles.
  std::size_t workspace_size(const Chain& chain) const {
    return bytes_per_joint * chain.beat.joints() / sizeof(double) +
           (chain.loads.formulas.rows() + chain.curvature.rows()) * width;
  }

  /// Steps each rod of a pack toward `target`, which it meets exactly, for at most `attempts` tries.
  /// A rod's result depends neither on its neighbours in the pack nor on how the tries are split over calls.
  void (*advance)(const Chain& chain, const StepRule& rule, double target, Index attempts, double* pack,
                  void* workspace);

  /// The step that the pack's first rod will try next.
  StepTimes (*foresee)(const StepRule& rule, double target, const double* pack);

  /// Solves for that step under the exchange table's terms, and fills in the rest of the table. Given the
  /// worst outcome of all rods, it also takes or rejects the step, so that all rods keep in step.
  void (*couple)(const Chain& chain, const StepRule& rule, double target, const Outcome<double>* worst,
                 double* pack, const Coupling& coupling, void* workspace);

  /// Gives each rod its preferred shape.
  void (*relax)(const Chain& chain, double* pack, void* workspace);

  /// Fills in a table with SampleLayout's rows. The forces are those of local drag.
  void (*sample)(const Chain& chain, const double* pack, double* table, void* workspace);
};

}  // namespace metachron
