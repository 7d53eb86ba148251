#pragma once

#include "carpet/carpet.hpp"
#include "physics/coupling_term.hpp"
#include "physics/physics.hpp"

namespace metachron {

/// Without `contact.wall`, stops the run in the step in which a rod touches the ceiling. It adds nothing.
class CeilingGuard : public CouplingTerm {
 public:
  /// Whether any rod is long enough, and nothing holds it back.
  static bool is_needed(const Physics& physics);

  CeilingGuard(const Carpet& carpet, const Physics& physics);

  std::string name() const override { return ""; }
  ExchangeUse uses() const override { return {.nodes = true}; }

  void start(const RodSource& rods) override;
  bool place(CoupledRods& /*rods*/) override { return true; }
  void add(Index /*local*/, Column<double> /*exchange*/) const override {}
  Turn solve(CoupledRods& rods, const Linearisation& other) override;
  void commit(const CoupledRods& rods) override;

  int retries(const StepRule& /*rule*/) const override { return 0; }
  std::string explain_failure(double /*time*/) const override { return ""; }

 private:
  void require_clear(ExitCode code, const std::string& when) const;

  const Carpet& carpet_;
  Layers layers_;
  std::vector<double> radii_;  ///< at the nodes of the deck's rod
  std::vector<Triple> nodes_;
};

/// The key that sets the ceiling's height.
inline const char* ceiling_key(const Layers& layers) {
  return layers.has_mucus() ? "fluid.mucus_height" : "fluid.depth";
}

}  // namespace metachron
