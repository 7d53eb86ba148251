// Vectors across the rod as complex numbers, x1 + i x2. The paper's J = adiag(1, −1) multiplies by −i.
#pragma once

#include <complex>
#include <span>

#include "support/types.hpp"

namespace metachron::paper {

using Complex = std::complex<double>;

/// i z = −J z, without the cost of a complex product.
inline Complex times_i(Complex z) {
  return {-z.imag(), z.real()};
}

inline Pair components(Complex z) {
  return {z.real(), z.imag()};
}

inline Triple with_height(Complex z, double height = 0) {
  return {z.real(), z.imag(), height};
}

/// The vector whose components are at `index` and `index + 1`.
inline Complex load(std::span<const double> values, int index) {
  return {values[index], values[index + 1]};
}

inline void store(std::span<double> values, int index, Complex z) {
  values[index] = z.real();
  values[index + 1] = z.imag();
}

}  // namespace metachron::paper
