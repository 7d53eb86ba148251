// One step of a particle among surfaces that reflect or capture it.
//
// Its path is the drift that the flow gives, plus its Brownian path. Near a curved or moving surface the step
// is halved, again and again, until the surface is as good as flat for each part. Between a part's distances
// d₀ and d₁ from a plane, a Brownian path with the variance σ² comes as close as
//
//   (d₀ + d₁ − √((d₁ − d₀)² − 2 σ² ln U)) / 2,    with U uniform in (0, 1].
//
// If that is negative, the surface captures the particle, or else pushes it back by as much (Lépingle 1995).
// Both are exact for a plane and an even drift, however long the step.
#pragma once

#include "tracers/brownian_path.hpp"
#include "tracers/capsule_search.hpp"

namespace metachron {

/// A tracer's fate is one of these two, or else one more than the number of the Absorber that has it.
inline constexpr int free_fate = 0, waiting_fate = -1;

/// A particle that sets out. After the share θ of the step, the flow has moved it by θ `way` + θ² `bend`.
struct Walker {
  Triple place, way, bend;
  Index number;
  int fate = free_fate;
};

/// What stays the same from step to step.
struct WalkRules {
  WalkRules(const Physics& physics, double its_body_size);

  /// The fate of a particle that touches a surface, which is to stay free if that reflects.
  int fate_at(Absorber::Kind kind, int body = -1) const;

  /// Whether a step that diffuses so far is followed past the rods. Otherwise only its end must be clear of
  /// them, which is far cheaper, and enough if they reflect and the noise is not small.
  bool follows_rods(double spread) const;

  /// A level side of the fluid.
  struct Plane {
    double height;  ///< that a particle's centre may reach
    int fate;
  };
  /// Those below and above a particle at this height. Either may be infinitely far.
  std::array<Plane, 2> planes_around(double z) const { return layers[z > interface ? 1 : 0]; }

  const TracerSettings& tracers;
  Index seed;
  double body_size, gap;  ///< the second is the least between a centre and a body
  double rod_radius;      ///< the least, with the particle's own
  double interface = infinity;
  std::array<std::array<Plane, 2>, 2> layers{};
};

/// What all particles share in one step.
struct WalkStep {
  Index first_tick, last_tick;           ///< of the Brownian paths
  double cell_variance;                  ///< of a displacement along one axis, over one of their cells
  const Bodies& bodies;                  ///< at the step's end
  std::span<const SixVector> changes;    ///< their shifts and turns over the step; empty if all are held
  const CapsuleCells* rods = nullptr;    ///< null without any
  const SweptCapsules* swept = nullptr;  ///< null unless the rules follow the rods

  /// The standard deviation of a displacement along one axis.
  double spread() const;
};

/// Holds all that a walker may touch in that step.
Box reach_of(const Walker& walker, const WalkRules& rules, const WalkStep& step);

void walk(std::span<Walker> walkers, const WalkRules& rules, const WalkStep& step);

}  // namespace metachron
