#pragma once

#include "measure/flow_sampler.hpp"
#include "output/checkpoint.hpp"
#include "output/recorder.hpp"
#include "output/xdmf.hpp"

namespace metachron {

/// The flow at the probes and on the grid, and the tracers that it carries. It works from the rods' forces,
/// so it serves every stepper. The ranks share out its points by their numbers, and all that computes is
/// collective.
class FlowMeter : public Observer, public Instrument {
 public:
  FlowMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet,
            OutputDirectory& directory);

  static double bytes_per_frame(const Problem& problem);
  static double bytes_per_rank(const Problem& problem, int ranks);

  const FlowGrid& grid() const { return grid_; }
  /// At `count` of its points, which each rank chooses by their numbers along x, y and z.
  std::vector<Triple> flow_on_grid(const RodSource& rods, double time, Index count,
                                   const std::function<std::array<Index, 3>(Index)>& place);
  Share tracer_share() const { return carpet_.ranks().share_of(all_tracers_); }
  /// Where this rank's tracers are expected, a little after their last step.
  std::vector<Triple> tracers_at(const RodSource& rods, double time) const;
  std::span<const Triple> last_tracers() const { return tracers_; }

  // As an observer, it moves the tracers.
  const char* name() const override { return "tracers"; }
  Cadence cadence() const override { return cadence_; }
  void observe(const RodSource& rods, double time) override;
  void start(const StateParts& parts) override;
  void save_points(std::optional<SharedArray>& points) const override;
  void resume(RodSource& rods, const RunState& state, const Checkpoints& checkpoints) override;
  void change_loads(const RodSource& rods, double time, const Problem& before) override;

  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void write_indexes(OutputDirectory& directory, const std::vector<double>& times) const override;

 private:
  /// At the probes or the grid's points, and in their frame.
  std::vector<Triple> flow_in_frame(FlowSampler& sampler, const RodSource& rods, std::vector<Triple> points,
                                    double time) const;

  const Carpet& carpet_;
  OutputDirectory& directory_;
  int segments_;
  Boundary boundary_;
  Bodies bodies_;  ///< as they started
  bool in_body_frame_;
  Storage storage_;
  Cadence cadence_;
  std::vector<Triple> probes_;
  FlowGrid grid_;
  FlowSampler at_probes_, at_grid_, at_tracers_;

  double time_ = 0;
  Index all_tracers_;
  std::vector<Triple> tracers_, velocities_, accelerations_;
};

}  // namespace metachron
