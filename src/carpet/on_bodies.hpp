// Roots on bodies. Their formulas take x0, y0 and z0 in the body's frame.
#pragma once

#include "body/body.hpp"
#include "formula/formula.hpp"
#include "rod/root.hpp"
#include "rod/settings.hpp"

namespace metachron {

/// How rods stand on one body.
struct BodyRods {
  Index count = 0;
  std::vector<Triple> places;  ///< of further ones, in its frame
  double phase = 0;            ///< cycles, added to those of all
  Formula region = 1;          ///< they are spread where it is not zero
  /// A field whose part along the surface is the direction 0. Where it has none, that is the meridian's.
  Formulas direction{};
};

/// Where a formula of a root's place is worked out.
FormulaPoint place_of_root(const Bodies& bodies, const Root& root);

/// Moves a root to the nearest point of a body, and stands it upright there. Its direction, which was
/// measured from the body's direction 0, becomes that of Root.
void stand_on_body(const Bodies& bodies, int body, const BodyRods& rods, double rod_length, Root& root);

/// The places of a body's rods, from its front pole to its back. None if their region is empty. `is_clear`
/// says where no other solid is in the way.
std::vector<Triple> spread_roots(const Bodies& bodies, int body, const BodyRods& rods,
                                 const std::function<bool(const Triple&)>& is_clear);

}  // namespace metachron
