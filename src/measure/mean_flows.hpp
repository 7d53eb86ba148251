#pragma once

#include <map>
#include <string>

#include "physics/physics.hpp"
#include "rod/totals.hpp"

namespace metachron {

/// Numbers by name.
using Figures = std::map<std::string, double>;

/// The flows along the wall that the rods' forces drive, if the carpet is endless or like part of an endless
/// one. They are linear in the moments of Totals, so these may be rates, means or integrals over time.
class MeanFlows {
 public:
  explicit MeanFlows(const Physics& physics);

  /// Without the wall, a net force drives a flow rate without bound. All flows are then given as zero.
  bool are_defined() const { return has_wall_; }

  /// The columns that a top adds to the series.
  std::vector<std::string> columns_of_top() const;
  /// Their values, and those of the flow rate and the mean flow, given the sum over the rods and the imposed
  /// pressure gradient.
  Figures values(const Totals& sum, const Pair& imposed) const;

  /// Given the sum of the rods' mean rates. Zero if they do no work.
  double efficiency(const Totals& sum) const;

 private:
  /// Under a top: the volume per time and width that the forces drive along an axis.
  double flux(const Totals& sum, int axis) const;

  bool has_wall_;
  Layers layers_;
  double viscosity_;
  Pair size_;
  double rods_, length_;
};

}  // namespace metachron
