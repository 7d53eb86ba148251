#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace metachron {

/// How one rod differs from the deck's [rod] and [beat].
struct Variation {
  // Factors.
  double length = 1, radius = 1;
  double stiffness = 1;   ///< on EI, GJ and the internal viscosity
  double amplitude = 1;   ///< on the beat's preferred curvature
  double tilt = 0;        ///< degrees, added
  double handedness = 1;  ///< or −1, if its preferred shapes are mirrored in the plane of its beat

  bool operator==(const Variation&) const = default;
};

inline constexpr std::array variation_fields{&Variation::length,    &Variation::radius,
                                             &Variation::stiffness, &Variation::amplitude,
                                             &Variation::tilt,      &Variation::handedness};

/// The least and the most of each, over a carpet.
struct VariationRange {
  Variation least, most;

  void include(const Variation& rod) {
    for (const auto field : variation_fields) {
      least.*field = std::min(least.*field, rod.*field);
      most.*field = std::max(most.*field, rod.*field);
    }
  }
  Variation middle() const {
    return {std::sqrt(least.length * most.length), std::sqrt(least.radius * most.radius),
            std::sqrt(least.stiffness * most.stiffness), (least.amplitude + most.amplitude) / 2,
            (least.tilt + most.tilt) / 2};
  }
  /// No rod needs more segments, or bends more, than one that varies so.
  Variation floppiest() const { return {most.length, most.radius, least.stiffness, most.amplitude}; }
  /// Whether any rod differs from the deck's at all, or in this.
  bool any() const { return least != Variation{} || most != Variation{}; }
  bool any(double Variation::*field) const {
    return least.*field != Variation{}.*field || most.*field != Variation{}.*field;
  }
};

}  // namespace metachron
