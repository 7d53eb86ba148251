#pragma once

#include "rod/loads.hpp"
#include "rod/settings.hpp"

namespace metachron {

/// How badly the joints stand for a stiffness that varies along the rod. It is the largest error of a node's
/// small deflection, over the tip's deflection, less that of a uniform rod with as many segments. The worst
/// is taken of an even load, such as drag, and of those kinds of load at the tip that `load` has.
double compliance_error(const RodSettings& rod, const LoadScale& load);

}  // namespace metachron
