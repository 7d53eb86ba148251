// The product, quotient and chain rules, to second order.
#pragma once

#include "metachron/paper/closed_form.hpp"

namespace metachron::paper {

/// g(h(x)), from the jet of g at h(x) and the jet of h at x.
inline Jet compose(const Jet& g, const Jet& h) {
  return {g.value, g.first * h.first, g.second * h.first * h.first + g.first * h.second};
}

inline Jet operator-(const Jet& a) {
  return {-a.value, -a.first, -a.second};
}

inline Jet operator*(const Jet& a, const Jet& b) {
  return {a.value * b.value, a.first * b.value + a.value * b.first,
          a.second * b.value + 2 * a.first * b.first + a.value * b.second};
}

inline Jet operator/(const Jet& a, const Jet& b) {
  const double value = a.value / b.value;
  const double first = (a.first - value * b.first) / b.value;
  return {value, first, (a.second - 2 * first * b.first - value * b.second) / b.value};
}

}  // namespace metachron::paper
