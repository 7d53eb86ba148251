#pragma once

#include <optional>
#include <vector>

#include "physics/fluid/layers.hpp"
#include "physics/fluid/mucus.hpp"
#include "physics/fluid/tracer_settings.hpp"
#include "rod/duct.hpp"

namespace metachron {

enum class FluidModel { local, none, stokes };
enum class SumMethod { automatic, direct, fast };

/// The deck's [fluid].
struct FluidSettings {
  FluidModel model = FluidModel::local;
  double viscosity = 1e-3;  ///< F T / L²
  /// Tangential and normal (F T / L²) and spin (F T) drag per length; if empty, from viscosity and shape.
  std::optional<Triple> drag;
  /// 1/T: the background flow is z · (shear_rate[0], shear_rate[1], 0). One with formulas is among the loads.
  Pair shear_rate{};
  bool wall = true;            ///< or else the fluid is endless
  Layers layers;               ///< with any mucus whose interface is rigid
  std::optional<Mucus> mucus;  ///< if its interface yields. The layers then know of one fluid alone
  std::optional<Duct> duct;
  Pair pressure_gradient{};  ///< F/L³, the mean that is imposed. Its flow is part of the loads' "flow"
  double tolerance = 1e-3;   ///< of the flow, relative
  SumMethod sum = SumMethod::automatic;
  double body_resolution = 1;  ///< divides the spacing of the blobs on bodies

  // Where the flow is measured.
  bool in_body_frame = false;  ///< whether the probes and the grid move with the first free body
  std::vector<Triple> probes;
  std::array<Index, 3> grid{};  ///< points along x, y and z; zeros for none
  // What is measured there, besides the velocity. The shear stress is that on the wall and the bodies.
  bool wants_mean = false, wants_pressure = false, wants_shear = false;
  TracerSettings tracers;
  double height = 0;  ///< L, of the grid and of the layer that the random tracers start in

  /// With the mucus of either kind, as a steady flow along the wall finds it.
  Layers steady_layers() const {
    return mucus ? Layers{layers.top, layers.depth, mucus->height, mucus->steady_ratio()} : layers;
  }
  bool measures_flow() const {
    return !probes.empty() || grid[0] > 0 || tracers.count() > 0 || wants_pressure || wants_shear;
  }
};

}  // namespace metachron
