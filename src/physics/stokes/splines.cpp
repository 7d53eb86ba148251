#include "physics/stokes/splines.hpp"

#include <algorithm>

namespace metachron {
namespace {

/// De Boor's recurrence, on polynomials. Knot i lies at i − ½, or at the nearer end of [lowest, highest].
SplinePiece piece_within(int order, int lowest, int highest) {
  const auto knot = [&](int i) { return std::clamp(i, lowest, highest) - 0.5; };
  SplinePiece piece(order, std::vector<double>(order));
  piece[0][0] = 1;
  for (int degree = 1; degree < order; ++degree) {
    SplinePiece next(order, std::vector<double>(order));
    for (int spline = 0; spline < degree; ++spline) {
      const double left = knot(spline + 1 - degree), right = knot(spline + 1);
      for (int power = 0; power < degree; ++power) {
        const double share = piece[power][spline] / (right - left);
        next[power][spline] += right * share;
        next[power + 1][spline] -= share;
        next[power][spline + 1] -= left * share;
        next[power + 1][spline + 1] += share;
      }
    }
    piece = next;
  }
  return piece;
}

}  // namespace

SplinePiece even_piece(int order) {
  return piece_within(order, -order, order);
}

SplinePiece Levels::piece(int interval) const {
  if (interval < intervals) return piece_within(order, -interval, intervals - interval);
  const int in_mucus = std::max(interval - lower_count(), 0);
  return piece_within(order, -in_mucus, mucus.intervals - in_mucus);
}

}  // namespace metachron
