// The B-splines by which points reach the mesh. `order` of them, of degree order − 1, overlap at any place.
#pragma once

#include <cmath>
#include <vector>

namespace metachron {

inline constexpr int highest_order = 16;

/// The splines that do not vanish between two knots, as polynomials in a place from −½ to ½ between them:
/// [power][spline].
using SplinePiece = std::vector<std::vector<double>>;

/// For endless, even knots.
SplinePiece even_piece(int order);

/// What undoes the smoothing of two such B-splines at this angle per node, as far as aliasing allows
/// (Hockney and Eastwood's optimal influence function).
double sharpening(double angle, int order);

/// Knots whose spacing grows with the distance from the first, once that is over `scale`.
struct StretchedKnots {
  int intervals = 0;
  double bottom = 0, top = 0, scale = 1;

  double span() const { return std::asinh((top - bottom) / scale); }
  /// From 0 to `intervals`.
  double place(double height) const { return intervals * std::asinh((height - bottom) / scale) / span(); }
  double height(double place) const { return bottom + scale * std::sinh(place / intervals * span()); }
};

/// The splines in z. Their knots are even, and repeat at both ends.
struct Levels {
  int order;
  int intervals;
  double bottom, top;
  /// For targets in the mucus, whose flow is not smooth across the interface. Their splines follow the
  /// others.
  StretchedKnots mucus{};
  bool has_ends = true;  ///< or else these are a stretch of endless knots

  int lower_count() const { return intervals + order - 1; }
  int count() const { return lower_count() + (mucus.intervals > 0 ? mucus.intervals + order - 1 : 0); }
  double spacing() const { return (top - bottom) / intervals; }
  /// With knots about `factor` times as far apart, and splines of this order.
  Levels coarsened(double factor, int coarse_order) const;
  /// Its first spline has the interval's number. The mucus's intervals count from `lower_count`.
  SplinePiece piece(int interval) const;
};

}  // namespace metachron
