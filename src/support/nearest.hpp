#pragma once

#include <algorithm>

#include "support/triples.hpp"

namespace metachron {

/// The nearest points of two line segments, as shares of the way along each.
struct Nearest {
  double along_a, along_b;
  Triple separation;  ///< from the point of b to that of a
};

/// The segments run from their first points along `a` and `b`, and that of a lies at `offset` from that of b.
inline Nearest nearest_points(const Triple& offset, const Triple& a, const Triple& b) {
  using namespace triples;
  const double aa = dot(a, a), bb = dot(b, b), ab = dot(a, b), ao = dot(a, offset), bo = dot(b, offset);
  const double determinant = aa * bb - ab * ab;
  const auto share = [](double part, double whole) {
    return whole > 0 ? std::clamp(part / whole, 0.0, 1.0) : 0;
  };
  // Those of the two lines, then each clamped to its segment in turn.
  double s = determinant > 1e-12 * aa * bb ? share(ab * bo - bb * ao, determinant) : 0.5;
  const double t = share(bo + s * ab, bb);
  s = share(t * ab - ao, aa);
  return {s, t, offset + s * a - t * b};
}

}  // namespace metachron
