// The general solution, after Michels, Lyakhov, Gerdt, Sobottka and Weber, "On the Partial Analytical
// Solution of the Kirchhoff Equation", of
//
//   (3) ∂t κ = ∂s ω,   (4) ∂s υ = J ω,   (5) ω · J κ = 0,   (6) υ · J κ = 0,   J = adiag(1, −1).
//
// For any functions A, B, C, F, with t = F(y), y = A(u) s + B(u) and e = (cos C(u), sin C(u)),
//
//   υ = e / F′(y),   ω = υ A C′ / (A′ s + B′),   κ = −e A² C′ / (A′ s + B′).
//
// Any consistent units work: s, y and B are lengths, F is a time, A is a pure number and C is in radians.
// Errors are thrown as std::runtime_error, with a message that names the place.
#pragma once

#include <array>
#include <functional>
#include <memory>

namespace metachron::paper {

/// A function's value and first two derivatives at one point.
struct Jet {
  double value = 0;
  double first = 0;
  double second = 0;
};

/// A smooth function of one variable that supplies its own derivatives.
using Function = std::function<Jet(double)>;

struct Interval {
  double lower = 0;
  double upper = 0;
};

/// The two components of a field across the rod, and their partial derivatives, at one point.
struct Field {
  std::array<double, 2> value{};
  std::array<double, 2> d_s{};
  std::array<double, 2> d_t{};
};

struct Kinematics {
  Field curvature;         ///< κ
  Field angular_velocity;  ///< ω
  Field velocity;          ///< υ
};

/// One solution of (3)–(6). It keeps copies of its functions, never changes, and is cheap to copy.
class ClosedForm {
 public:
  /// A, B and C are called only for u in `range`, and F only on the image of `range` under B.
  /// Throws if a function is not finite and smooth there, or if B′ or F′ vanishes.
  ClosedForm(Function a, Function b, Function c, Function f, Interval range);

  /// The theorem's case B(u) = u, which loses no solution.
  ClosedForm(Function a, Function c, Function f, Interval range);

  /// The open interval of s, around 0, in which A′ s + B′ keeps its sign for all u in the range.
  /// At its ends, which may be infinite, the characteristics u = const first cross.
  Interval reach() const;

  /// κ, ω, υ and their exact derivatives. Throws if s is beyond reach(), or u or y leaves its range.
  Kinematics at(double s, double t) const;

  /// The point r = (f, g, s) of the centreline, where the potentials obey ∂t (f, g) = υ and
  /// ∂s² (f, g) = J κ. That leaves a shift and a tilt free: the base is at the origin and points along z
  /// when its u is 0, or the end of the range nearest to 0. Throws as at() does.
  std::array<double, 3> centreline(double s, double t) const;

 private:
  class Solution;
  std::shared_ptr<const Solution> solution_;
};

}  // namespace metachron::paper
