#pragma once

#include <cmath>
#include <limits>

namespace metachron {

/// The largest step at which forward Euler is stable on mass ẍ + damping ẋ + stiffness x = 0.
/// |1 + λ Δt| ≤ 1 for Δt ≤ −2 Re λ / |λ|².
inline double euler_step_limit(double mass, double damping, double stiffness) {
  constexpr double unlimited = std::numeric_limits<double>::infinity();
  if (mass == 0) return stiffness > 0 ? 2 * damping / stiffness : unlimited;
  const double discriminant = damping * damping - 4 * mass * stiffness;
  if (discriminant < 0) return damping / stiffness;
  const double fastest = (damping + std::sqrt(discriminant)) / (2 * mass);
  return fastest > 0 ? 2 / fastest : unlimited;
}

}  // namespace metachron
