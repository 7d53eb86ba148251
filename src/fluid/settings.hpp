#pragma once

#include <optional>

#include "support/types.hpp"

namespace metachron {

enum class FluidModel { local, none };

/// The deck's [fluid].
struct FluidSettings {
  FluidModel model = FluidModel::local;
  double viscosity = 1e-3;  ///< F T / L²
  /// Tangential and normal (F T / L²) and spin (F T) drag per length; if empty, from viscosity and shape.
  std::optional<Triple> drag;
  Pair shear_rate{};  ///< 1/T: the background flow is z · (shear_rate[0], shear_rate[1], 0)
};

}  // namespace metachron
