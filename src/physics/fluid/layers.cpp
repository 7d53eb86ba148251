#include "physics/fluid/layers.hpp"

#include <algorithm>
#include <cmath>

namespace metachron {

double Layers::wall_share() const {
  if (has_mucus()) return viscosity_ratio / (1 + viscosity_ratio);
  return top == Top::wall ? 1 : 0;
}

/// Viscous mucus moves as a sheet, which only the thin fluid beneath holds back.
double Layers::screening_length() const {
  return depth + std::sqrt(viscosity_ratio * mucus_depth() * ceiling);
}

double Layers::resistance(double height) const {
  return std::min(height, ceiling) + std::max(height - ceiling, 0.0) / viscosity_ratio;
}

double Layers::mean_flow(double height, double source) const {
  return std::min(height, source) - (top == Top::wall ? source * resistance(height) / resistance(depth) : 0);
}

/// The shear stress falls by one per height, and vanishes at the height `level`.
double Layers::poiseuille(double height) const {
  const auto moment = [&](double z) {
    const double low = std::min(z, ceiling), high = std::max(z, ceiling);
    return (low * low + (high - ceiling) * (high + ceiling) / viscosity_ratio) / 2;
  };
  const double level = top == Top::wall ? moment(depth) / resistance(depth) : depth;
  return level * resistance(height) - moment(height);
}

double Layers::poiseuille_in_mucus() const {
  return (poiseuille(ceiling) + 4 * poiseuille((ceiling + depth) / 2) + poiseuille(depth)) / 6;
}

double Layers::conductance() const {
  return ceiling * (4 * poiseuille(ceiling / 2) + poiseuille(ceiling)) / 6 +
         mucus_depth() * poiseuille_in_mucus();
}

}  // namespace metachron
