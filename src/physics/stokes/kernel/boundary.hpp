#pragma once

#include "physics/fluid/settings.hpp"
#include "physics/stokes/kernel/blur.hpp"
#include "physics/stokes/kernel/kernels.hpp"

namespace metachron {

/// What bounds the fluid: nothing, or the no-slip wall z = 0 with any layers above it. It gives the three
/// things that depend on that: the mobility of two blobs, the blur of a blob that is too close, and the
/// distances that contact keeps.
struct Boundary {
  bool has_wall = true;
  Layers layers{};  ///< none without the wall
  /// The sums for the fluid in a tube have a wall of their own beneath it, at this height.
  std::optional<Duct> duct{};
  double wall_height = 0;

  static Boundary of(const FluidSettings& fluid) { return {fluid.wall, fluid.layers}; }
  Boundary in_units_of(double length) const {
    return {has_wall, layers.in_units_of(length), duct ? std::optional(duct->in_units_of(length)) : duct,
            wall_height / length};
  }
  bool is_closed() const { return duct ? duct->is_closed : layers.is_closed; }

  // The kernel, in blob radii. TopTable and top_factors have what a top adds to it.

  /// For any stand-ins for the powers of the distances to the source and to its image, with no regard to
  /// overlap.
  PairTensor<double> pair_tensor(const Powers<double>& direct, const Powers<double>& image, double z,
                                 double source_z) const {
    return half_space_tensor(direct, has_wall ? image : Powers<double>{}, z, source_z);
  }
  /// Adds the sources' flow to a block of StokesKernels.
  void add_flow(std::span<const Blob> sources, double* block) const {
    (has_wall ? stokes_kernels().add_above_wall : stokes_kernels().add_endless)(sources, block);
  }

  /// The boundary is in blob radii, and the points in the unit of `radius`.
  Blur blur(double radius) const { return {radius, has_wall ? 1 : -infinity, layers, wall_height}; }

  /// A flat side of the fluid in which the rods stand.
  struct Side {
    Triple normal;  ///< into the fluid
    double offset;
    bool holds_roots;

    double distance(const Triple& point) const {
      return normal[0] * point[0] + normal[1] * point[1] + normal[2] * point[2] - offset;
    }
  };
  /// The wall and the ceiling, where there are such.
  std::vector<Side> sides() const {
    std::vector<Side> all;
    if (has_wall) all.push_back({{0, 0, 1}, 0, true});
    if (layers.has_top()) all.push_back({{0, 0, -1}, -layers.ceiling, false});
    return all;
  }
};

}  // namespace metachron
