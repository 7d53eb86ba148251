// The B-splines by which points reach the mesh. `order` of them, of degree order − 1, overlap at any place.
#pragma once

#include <vector>

namespace metachron {

inline constexpr int highest_order = 16;

/// The splines that do not vanish between two knots, as polynomials in a place from −½ to ½ between them:
/// [power][spline].
using SplinePiece = std::vector<std::vector<double>>;

/// For endless, even knots.
SplinePiece even_piece(int order);

/// The splines in z. Their knots are even, and repeat at both ends.
struct Levels {
  int order;
  int intervals;
  double bottom, top;

  int count() const { return intervals + order - 1; }
  double spacing() const { return (top - bottom) / intervals; }
  /// Its first spline has the interval's number.
  SplinePiece piece(int interval) const;
};

}  // namespace metachron
