// Arithmetic on points and vectors.
#pragma once

#include <cmath>

#include "support/types.hpp"

namespace metachron::triples {

inline Triple operator+(const Triple& a, const Triple& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Triple operator-(const Triple& a, const Triple& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Triple operator*(double s, const Triple& a) {
  return {s * a[0], s * a[1], s * a[2]};
}
inline double dot(const Triple& a, const Triple& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline double length_of(const Triple& a) {
  return std::sqrt(dot(a, a));
}
inline Triple cross(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline Triple normalised(const Triple& a) {
  return (1 / length_of(a)) * a;
}
/// The point at a share of the way from a to b.
inline Triple between(const Triple& a, const Triple& b, double share) {
  return a + share * (b - a);
}

/// Scales the part of v along a unit tangent by one factor, and the rest by another.
inline Triple scale_parts(const Triple& v, const Triple& tangent, double along, double across) {
  return across * v + ((along - across) * dot(v, tangent)) * tangent;
}

}  // namespace metachron::triples
