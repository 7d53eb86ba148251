#include "physics/stokes/mesh/splines.hpp"

#include <algorithm>

#include "support/types.hpp"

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

double sharpening(double angle, int order) {
  if (angle == 0) return 1;
  double aliases = 0;
  for (int image = -3; image <= 3; ++image) aliases += std::pow(angle / (angle + two_pi * image), 2 * order);
  return std::pow(angle / 2 / std::sin(angle / 2), 2 * order) / (aliases * aliases);
}

Levels Levels::coarsened(double factor, int coarse_order) const {
  Levels coarse = *this;
  coarse.order = coarse_order;
  coarse.intervals = static_cast<int>(std::ceil(intervals / factor));
  if (mucus.intervals == 0) return coarse;
  coarse.mucus.scale *= factor;
  coarse.mucus.intervals = static_cast<int>(std::ceil(mucus.intervals * coarse.mucus.span() / mucus.span()));
  return coarse;
}

SplinePiece Levels::piece(int interval) const {
  if (!has_ends) return even_piece(order);
  if (interval < intervals) return piece_within(order, -interval, intervals - interval);
  const int in_mucus = std::max(interval - lower_count(), 0);
  return piece_within(order, -in_mucus, mucus.intervals - in_mucus);
}

}  // namespace metachron
