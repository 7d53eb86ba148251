#pragma once

#include "app/log.hpp"
#include "app/plan.hpp"
#include "simulation/paired.hpp"

namespace metachron {

/// Follows the difference between two steppers, and writes compare.json.
class Comparison : public Observer {
 public:
  Comparison(const PairedStepper& pair, const Plan& plan, const Carpet& carpet, OutputDirectory& directory,
             Log& log)
      : pair_(pair), plan_(plan), carpet_(carpet), directory_(directory), log_(log) {}

  const char* name() const override { return "comparison"; }
  Cadence cadence() const override { return plan_.recording.cadence; }
  void observe(const RodSource& rods, double time) override;
  void save(StateParts& parts) const override;
  void start(const StateParts& parts) override;
  void finish() override;

 private:
  double seconds(int member) const;

  const PairedStepper& pair_;
  const Plan& plan_;
  const Carpet& carpet_;
  OutputDirectory& directory_;
  Log& log_;
  Pair earlier_seconds_{};
  std::vector<double> times_, differences_;
};

}  // namespace metachron
