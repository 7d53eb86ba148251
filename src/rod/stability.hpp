#pragma once

#include <span>

#include "rod/chain.hpp"
#include "rod/root.hpp"

namespace metachron {

enum class Instability { none, buckling, flutter };

/// What a rod that does not beat would do if it were left in its shape.
struct Rest {
  /// Whether its joints bear their loads, so that it would stay there.
  bool is_balanced = false;
  /// How a small disturbance would grow, if its centreline would stay. That includes a straight rod that
  /// only twists.
  Instability instability = Instability::none;
};

/// `rotations` are the joints' c. The rod is in
/// balance if the moments that are left over would turn its tip by at most `slack` radians. Flutter counts
/// only if it is there with `flutter_share` of the loads, which allows for a drag that is known roughly.
Rest examine_rest(const Chain& chain, const RodPlace& place, std::span<const Triple> rotations, double slack,
                  double flutter_share = 1);

}  // namespace metachron
