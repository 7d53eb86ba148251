#pragma once

#include <array>

namespace metachron {

/// The fitted constants that turn a tolerance into the fast sum's parameters. A larger value of each is
/// safer, and slower. Together they keep the error at 0.1 to 0.5 of the tolerance, against the direct sum.
/// `metachron bench` fits them again, in its table "accuracy".
struct Accuracy {
  /// The tolerance over the error that each part of the sum aims at.
  double safety = 1.9;
  /// Within the cutoff of the wall, the flow is a small difference of the sources' and their images'.
  double further_safety_at_wall = 4;
  /// The grid's nodes in the length 1 / (ξ √(−ln aim)), at a tight tolerance.
  double nodes_per_width = 0.8;
  double spline_orders_per_digit = 1.33;
  /// In cutoffs, and at a loose tolerance: the room on either side in which a finite carpet's kernel fades
  /// out.
  double fading_room = 1.1;

  struct Constant {
    const char* name;
    double Accuracy::*value;
  };
  static constexpr std::array<Constant, 5> constants() {
    return {{{"safety", &Accuracy::safety},
             {"further_safety_at_wall", &Accuracy::further_safety_at_wall},
             {"nodes_per_width", &Accuracy::nodes_per_width},
             {"spline_orders_per_digit", &Accuracy::spline_orders_per_digit},
             {"fading_room", &Accuracy::fading_room}}};
  }
};

}  // namespace metachron
