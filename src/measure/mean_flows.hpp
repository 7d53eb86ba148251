#pragma once

#include <map>
#include <string>

#include "physics/physics.hpp"
#include "rod/sample.hpp"

namespace metachron {

/// The mean flows of an endless carpet like this one under a top. They are linear in two sums of the forces.
class MeanFlows {
 public:
  /// Over the viscosity and the carpet's area: the forces F times the Poiseuille flow at their heights, which
  /// is the flux that they drive, and times the heights themselves.
  struct Drive {
    Pair flux{}, moment{};

    void add(const Drive& other) {
      for (int c = 0; c < 2; ++c) {
        flux[c] += other.flux[c];
        moment[c] += other.moment[c];
      }
    }
  };

  explicit MeanFlows(const Physics& physics);

  Drive drive_of(const RodSample& rod) const;

  /// The columns that a top adds to the series.
  std::vector<std::string> columns() const;
  /// Their values, and those of the flow rate and the mean flow, given the sum of all rods' drives.
  std::map<std::string, double> values(const Drive& drive) const;

  /// The least power with which any forces could drive that flux, which is a pressure's, over the rods'
  /// power.
  double efficiency(const Drive& drive, double power) const;

 private:
  Layers layers_;
  double viscosity_;
  Pair imposed_;  ///< the pressure gradient
  Pair size_;
};

}  // namespace metachron
