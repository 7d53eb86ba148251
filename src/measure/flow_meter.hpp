#pragma once

#include "body/scenery.hpp"
#include "measure/flow_sampler.hpp"
#include "measure/mean_flow.hpp"
#include "measure/stress_sampler.hpp"
#include "output/instrument.hpp"
#include "output/xdmf.hpp"

namespace metachron {

/// A quantity at some points, with one or three numbers for each.
struct PointField {
  std::string name;
  int components;
  std::vector<double> values;
};

/// The flow and its stresses: at the probes, on the grid, on the wall and on the bodies. It works from the
/// rods' forces, so it serves every stepper. The ranks share out its points by their numbers, and all that
/// computes is collective.
class FlowMeter : public Instrument {
 public:
  FlowMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet);

  static double bytes_per_frame(const Problem& problem);
  static double bytes_of_means(const Problem& problem);
  static double bytes_per_rank(const Problem& problem, int ranks);

  /// The observers that integrate the mean velocity, if the deck wants it. They must outlive its work.
  std::vector<std::unique_ptr<Observer>> make_integrals(const OutputSettings& output);
  /// Empty unless the mean velocity has not settled.
  std::string warning_of_change() const;

  const FlowGrid& grid() const { return grid_; }
  /// It has no points unless the deck wants stresses on the wall.
  const FlowGrid& wall() const { return wall_; }
  /// Zeros at so many points, for each field that the grid may have, or else the surfaces.
  std::vector<PointField> blank_fields(Index points, bool of_grid) const;

  // These give what the deck wants. The mean velocity is left out until it is known.

  /// At the grid's points with these numbers, which each rank chooses.
  std::vector<PointField> on_grid(const RodSource& rods, double time, std::span<const Index> numbers);
  /// At points on the wall or on the bodies.
  std::vector<PointField> on_surface(const RodSource& rods, double time,
                                     std::span<const Triple> points) const;

  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void write_indexes(OutputDirectory& directory, const FrameList& frames) const override;

 private:
  /// The probes or the grid. With fluid.frame = "body", their points move with the first free body.
  struct Gauges {
    Index count;
    std::function<Triple(Index)> point;
    FlowSampler sampler;
    const MeanFlow* mean = nullptr;
  };

  std::vector<Triple> places(const Gauges& gauges, const RodSource& rods,
                             std::span<const Index> numbers) const;
  std::vector<Triple> velocities(Gauges& gauges, const RodSource& rods, double time,
                                 std::span<const Index> numbers);
  std::vector<PointField> fields(Gauges& gauges, const RodSource& rods, double time,
                                 std::span<const Index> numbers);
  std::vector<Index> own_numbers(Index count) const;

  const Problem& problem_;
  const Carpet& carpet_;
  Storage storage_;
  FlowGrid grid_, wall_;
  Gauges at_probes_, at_grid_;
  std::optional<Scenery> scenery_;  ///< if there are stresses on bodies
};

}  // namespace metachron
