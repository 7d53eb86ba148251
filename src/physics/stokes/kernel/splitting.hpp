// Every power of the distance is a mixture of Gaussians:
//
//   r⁻ⁿ = 2 / Γ(n/2) ∫ tⁿ⁻¹ exp(−t² r²) dt.
//
// The part gₙ with t < ξ is smooth, and goes on a mesh. The rest dies out like exp(−ξ² r²), and is summed
// over near neighbours. The smooth parts obey gₙ = r² gₙ₊₂ + ξⁿ exp(−ξ² r²) / Γ(n/2 + 1).
#pragma once

#include <array>
#include <vector>

#include "physics/stokes/kernel/pair_tensor.hpp"
#include "support/types.hpp"

namespace metachron {

/// The smooth powers within the cutoff, as pairs of polynomials in u = r² · to_unit − 1.
struct Splitting {
  Splitting(double sharpness, double cutoff, double tolerance);

  double cutoff = 0;
  double to_unit = 0;
  std::vector<Pair> free;   ///< g₁ + ⅔ g₃ and g₃ − 2 g₅, which make the mobility in free space
  std::vector<Pair> seeds;  ///< exp(−ξ² r²) and g₉, which start the recurrence
  std::array<double, 4> steps{};  ///< ξⁿ / Γ(n/2 + 1) for n = 1, 3, 5, 7
};

/// One term of a quadrature over t < ξ: gₙ(r) = Σ weights[n] · exp(−t² r²).
struct Gaussian {
  double t;
  Powers<double> weights;
};

/// A quadrature that holds for distances up to `reach`.
std::vector<Gaussian> gaussian_mixture(double sharpness, double reach, double tolerance);

}  // namespace metachron
