#pragma once

#include "physics/stokes/solve/flow_history.hpp"
#include "physics/stokes/surface/surface.hpp"

namespace metachron {

/// What the steps so far have left of the forces on the bodies' blobs: for the next guess, the rods' totals,
/// the observers and checkpoints.
class SurfaceState {
 public:
  SurfaceState(const Carpet& carpet, const Physics& physics, const Surface& surface);

  /// Of one blob.
  static double stored_bytes();

  const SurfaceSample& sample() const { return sample_; }
  /// Of the blobs' unknowns.
  FlowHistory& history() { return history_; }

  /// Collective. The forces of a solve, which become the sample's if they are kept.
  void note_forces(std::span<const Triple> forces);
  void keep_forces();
  /// Gives a rod an even share of those forces' moments, so that the rods' totals hold them.
  void add_moments(Column<double> exchange) const;

  std::vector<TermState> states();

 private:
  const Carpet& carpet_;
  const Surface& surface_;
  Lever lever_;
  SurfaceSample sample_;
  FlowHistory history_;
  std::vector<Triple> solved_;
  Totals rates_of_rod_;
};

}  // namespace metachron
