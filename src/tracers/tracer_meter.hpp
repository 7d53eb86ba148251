#pragma once

#include "deck/output_settings.hpp"
#include "measure/flow_sampler.hpp"
#include "output/instrument.hpp"
#include "tracers/census.hpp"
#include "tracers/particle_mover.hpp"
#include "tracers/starts.hpp"

namespace metachron {

/// Moves the tracers, and adds them and their statistics to the output. The ranks share them out by their
/// numbers, and all that computes is collective.
class TracerMeter : public Observer, public Instrument {
 public:
  TracerMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet,
              OutputDirectory& directory);

  /// In a frame, in a checkpoint and in memory.
  static constexpr double frame_bytes = 28, record_bytes = 128, memory_bytes = 520;

  const Share& share() const { return share_; }
  /// Where this rank's tracers are expected, a little after their last step. Particles are where that left
  /// them.
  std::vector<Triple> places_at(const RodSource& rods, double time) const;
  std::span<const Triple> last_places() const { return places_; }
  /// Null if the deck gives them none.
  const std::vector<double>* labels() const { return settings_.label ? &labels_ : nullptr; }
  const std::vector<double>* fates() const { return settings_.absorbers.empty() ? nullptr : &fates_; }

  /// Their statistics in the last frame.
  const Figures& last_row() const { return row_; }
  /// For the start of the run, and for its end. The last may be empty.
  std::vector<std::string> first_warnings() const;
  std::string last_warning() const { return census_ ? census_->warning() : ""; }
  std::string note() const { return census_ ? census_->note() : ""; }

  const char* name() const override { return "tracers"; }
  Cadence cadence() const override { return {step_, problem_.time.end}; }
  void observe(const RodSource& rods, double time) override;
  void start(const StateParts& parts) override;
  void save(StateParts& parts) const override;
  void save_shared(SharedArrays& arrays) const override;
  void resume(RodSource& rods, const RunState& state, const Checkpoints& checkpoints) override;
  void change_loads(const RodSource& rods, double time, const Problem& before) override;

  std::vector<std::string> columns() const override;
  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void conclude(Series& series, double time) override;
  void write_indexes(OutputDirectory& directory, const FrameList& frames) const override;

 private:
  void keep_clear_of_rods(ParticleMover& mover, const RodSource& rods);
  void write_mesh();
  Figures figures() const;
  void step_points(const RodSource& rods, double time);
  void step_particles(ParticleMover& mover, const RodSource& rods, double time);
  /// Returns whether the tracer has just left.
  bool release(std::size_t local, const RodSource& rods, double time);

  const Problem& problem_;
  const TracerSettings& settings_;
  const Carpet& carpet_;
  OutputDirectory& directory_;
  Storage storage_;
  TracerScales scales_;
  double step_;
  Share share_;
  FlowSampler sampler_;
  TracerStarts starter_;
  std::optional<ParticleMover> mover_;
  std::optional<Supply> supply_;
  std::optional<Census> census_;

  bool has_started_ = false;
  double time_ = 0;
  std::vector<Triple> places_, velocities_, accelerations_;
  // Only tracers that are counted store these.
  std::vector<Triple> starts_;
  std::vector<Triple> corrections_;  ///< what a particle's last step fell short of the trapezoidal rule
  std::vector<double> fates_, labels_;
  Figures row_;
};

}  // namespace metachron
