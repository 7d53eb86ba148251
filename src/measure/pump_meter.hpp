#pragma once

#include "measure/pumping.hpp"
#include "output/checkpoint.hpp"
#include "output/instrument.hpp"

namespace metachron {

/// Adds the carpet's running totals and its efficiency to the series, and carries them through a restart. All
/// members that are given rods are collective.
class PumpMeter : public Instrument {
 public:
  PumpMeter(const Problem& problem, const Carpet& carpet);

  /// Before all else, if the run resumes from the checkpoint that was found.
  void resume(RodSource& rods, const RunState& state, const Checkpoints& checkpoints);
  void save(StateParts& parts) const;
  /// The pressure gradient of `before` has acted until `time`.
  void change_loads(double time, const Problem& before);

  const Pumping& pumping() const { return pumping_; }
  Figures means(const RodSource& rods) const;

  std::vector<std::string> columns() const override { return {"pumped_x", "pumped_y", "work"}; }
  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void conclude(Series& series, double time) override;

 private:
  const Problem& problem_;
  Pumping pumping_;
  /// From a checkpoint of release 14cc1dd. They stand until the rods have means of their own.
  std::vector<double> earlier_averages_;
  Figures row_;
};

}  // namespace metachron
