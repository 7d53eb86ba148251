#pragma once

#include "measure/beat_track.hpp"
#include "measure/mean_flows.hpp"
#include "measure/sample_times.hpp"
#include "measure/stand_ins.hpp"
#include "output/checkpoint.hpp"
#include "output/instrument.hpp"

namespace metachron {

/// Averages each rod's flow rates and power over its own last beat, and adds the efficiency to the series.
/// The frames may be too few for that, so it has stops of its own: the carpet's, or those of its stand-ins
/// if it has any. All members but `figures` are collective.
class BeatMeter : public Instrument {
 public:
  struct Hooks {
    /// Is shown the rods that were sampled, which may be the stand-ins, at each stop between the frames.
    std::function<void(const Carpet&, const RodSource&, double time)> look;
    std::function<void(const std::string&)> warn;
  };

  /// Whether the rods beat, and in a fluid.
  static bool applies_to(const Problem& problem);

  /// Under a top, one holds a rod's flux and power, and one its moment.
  static Index tracks_per_rod(const Problem& problem) { return problem.fluid.layers.has_top() ? 2 : 1; }

  BeatMeter(const Problem& problem, const Carpet& carpet, Cadence frames, Hooks hooks);

  /// Before all else. Goes on from the checkpoint that was found, if that holds what `save` gave it.
  void start(const Stepper& rods, const RunState& state, const Checkpoints& checkpoints);
  void save(RunState& state, RodTables& tables) const;

  /// The time at which the carpet must stop next, on its way to `stop`. Some rod has reached `latest`.
  double next_stop(double latest, double stop) const;
  /// All rods are at that time.
  void observe(const RodSource& rods, double time);
  /// All rods have passed `time`. Keeps the stand-ins from falling far behind.
  void follow(double time);

  /// All rods are at `time`, until which they have had the loads of `before`.
  void change_loads(const RodSource& rods, double time, const Problem& before, const Problem& after);

  static std::vector<std::string> column_names() { return {"efficiency"}; }
  std::vector<std::string> columns() const override { return column_names(); }
  void conclude(Series& series, double time) override;

  /// For the summary: the means at the last frame, if every rod had made a whole beat by then.
  std::map<std::string, double> figures() const;

 private:
  const Carpet& sampled() const { return stand_ins_ ? stand_ins_->carpet() : carpet_; }
  void sample(const RodSource& rods, double time);
  void advance_stand_ins(double time);
  void note_touch();
  void note_jump(double time);
  MeanFlows::Drive mean_drive() const;
  double efficiency() const;

  const Carpet& carpet_;
  Cadence frames_;
  Hooks hooks_;
  int segments_;
  double viscosity_, length_;
  std::optional<MeanFlows> under_top_;
  Index tracks_per_rod_;
  std::unique_ptr<StandIns> stand_ins_;
  bool stand_ins_failed_ = false;
  SampleTimes times_;
  bool has_touched_ = false;

  std::vector<BeatTrack> tracks_;  ///< of the sampled rods
  double last_sample_ = 0;
  double onset_ = 0;             ///< when the loads last jumped
  std::optional<Triple> means_;  ///< of the flow rates along x and y and the power, summed over the rods
  Pair mean_moment_{};  ///< under a top, where the first two are the flux: the rest of the rods' drive
};

}  // namespace metachron
