// With D = A′ s + B′ and w = 1 / F′, the relations y = A s + B and t = F(y) give
//
//   ∂s = ∂s|u − (A / D) ∂u,   ∂t = w ∂y|u + (w / D) ∂u,
//
// which turn the partial derivatives of the closed form in (s, u, y) into those in (s, t).
#include "metachron/paper/closed_form.hpp"

#include <fmt/format.h>

#include "paper/potentials.hpp"
#include "paper/search.hpp"
#include "support/error.hpp"

namespace metachron::paper {
namespace {

[[noreturn]] void refuse(const std::string& message) {
  throw Error(ExitCode::bad_input, "closed form: " + message);
}

Interval image(const Function& monotone, Interval range) {
  const double first = monotone(range.lower).value;
  const double last = monotone(range.upper).value;
  return {std::min(first, last), std::max(first, last)};
}

/// The slack admits the ends of a range that was itself computed.
bool contains(Interval range, double x) {
  const double slack = 1e-12 * (range.upper - range.lower);
  return x >= range.lower - slack && x <= range.upper + slack;
}

Interval checked_range(const Function& a, const Function& b, const Function& c, const Function& f,
                       Interval range) {
  if (!a || !b || !c || !f) refuse("one of A, B, C, F is empty");
  if (!(range.lower < range.upper) || !std::isfinite(range.upper - range.lower)) {
    refuse(fmt::format("the range of u, [{}, {}], must be finite and not empty", range.lower, range.upper));
  }
  if (const auto u = find_degeneracy([&](double x) { return b(x).first; }, range)) {
    refuse(fmt::format("B' vanishes or is not finite at u = {:.6g}; B must be strictly monotone", *u));
  }
  if (const auto y = find_degeneracy([&](double x) { return f(x).first; }, image(b, range))) {
    refuse(fmt::format("F' vanishes or is not finite at y = {:.6g}; F must be strictly monotone", *y));
  }
  return range;
}

}  // namespace

class ClosedForm::Solution {
 public:
  Solution(Function a, Function b, Function c, Function f, Interval range)
      : a_(std::move(a)),
        b_(std::move(b)),
        c_(std::move(c)),
        f_(std::move(f)),
        u_range_(checked_range(a_, b_, c_, f_, range)),
        y_range_(image(b_, range)),
        t_range_(image(f_, y_range_)),
        potentials_(a_, b_, c_, range),
        origin_(potentials_.at(std::clamp(0.0, range.lower, range.upper))),
        behind_(first_crossing(-1)),
        ahead_(first_crossing(1)) {}

  Interval reach() const { return {behind_.s, ahead_.s}; }

  Kinematics at(double s, double t) const {
    const auto [u, y] = locate(s, t);
    const Jet a = a_(u);
    const Jet b = b_(u);
    const Jet c = c_(u);
    const Jet f = f_(y);
    const double d = a.first * s + b.first;
    const double d_u = a.second * s + b.second;
    const double w = 1 / f.first;
    const double w_y = -f.second * w * w;
    const Complex e(std::cos(c.value), std::sin(c.value));

    // The field g(s, u, y) e(u), from g and its partial derivatives.
    const auto field = [&](double g, double g_s, double g_u, double g_y) {
      const Complex along_u = g_u * e + g * c.first * times_i(e);
      return Field{components(g * e), components(g_s * e - a.value / d * along_u),
                   components(w * (g_y * e + along_u / d))};
    };
    const double q = a.value * c.first / d;
    const double q_s = -q * a.first / d;
    const double q_u = (a.first * c.first + a.value * c.second - q * d_u) / d;
    return {.curvature = field(-a.value * q, -a.value * q_s, -a.first * q - a.value * q_u, 0),
            .angular_velocity = field(w * q, w * q_s, w * q_u, w_y * q),
            .velocity = field(w, 0, 0, w_y)};
  }

  Triple centreline(double s, double t) const {
    const double u = locate(s, t)[0];
    return with_height(
        displacement(potentials_.at(u) - origin_, s, a_(u).value, std::polar(1.0, c_(u).value)), s);
  }

 private:
  struct Crossing {
    double s;
    double u;
  };

  /// The root s = −B′ / A′ of D that is nearest to the base, on the side of the given sign.
  Crossing first_crossing(double side) const {
    const auto [u, rate] = find_minimum([&](double x) { return side * a_(x).first / b_(x).first; }, u_range_);
    if (!std::isfinite(rate)) refuse(fmt::format("A' is not finite at u = {:.6g}", u));
    return {rate < 0 ? -side / rate : side * std::numeric_limits<double>::infinity(), u};
  }

  /// u and y at (s, t).
  Pair locate(double s, double t) const {
    if (!std::isfinite(s)) refuse(fmt::format("s = {} is not finite", s));
    if (const Crossing& crossing = s < 0 ? behind_ : ahead_; std::abs(s) >= std::abs(crossing.s)) {
      refuse(
          fmt::format("characteristics cross at s = {:.6g}, u = {:.6g}, where A's + B' = 0, so there is no "
                      "solution at s = {:.6g}; narrow the range of u or flatten A",
                      crossing.s, crossing.u, s));
    }
    if (!contains(t_range_, t)) {
      refuse(fmt::format("t = {:.6g} is outside the times [{:.6g}, {:.6g}] that the range of u covers", t,
                         t_range_.lower, t_range_.upper));
    }
    const double y = invert(f_, t, y_range_);
    const Function characteristic = [&](double u) {
      const Jet a = a_(u);
      const Jet b = b_(u);
      return Jet{a.value * s + b.value, a.first * s + b.first, 0};
    };
    if (!contains(image(characteristic, u_range_), y)) {
      refuse(
          fmt::format("the characteristic through s = {:.6g}, t = {:.6g} starts outside the range of u, "
                      "[{:.6g}, {:.6g}]",
                      s, t, u_range_.lower, u_range_.upper));
    }
    return {invert(characteristic, y, u_range_), y};
  }

  Function a_, b_, c_, f_;
  Interval u_range_, y_range_, t_range_;
  Potentials potentials_;
  Pose origin_;
  Crossing behind_, ahead_;
};

ClosedForm::ClosedForm(Function a, Function b, Function c, Function f, Interval range)
    : solution_(std::make_shared<Solution>(std::move(a), std::move(b), std::move(c), std::move(f), range)) {}

ClosedForm::ClosedForm(Function a, Function c, Function f, Interval range)
    : ClosedForm(
          std::move(a),
          [](double u) {
            return Jet{u, 1, 0};
          },
          std::move(c), std::move(f), range) {}

Interval ClosedForm::reach() const {
  return solution_->reach();
}

Kinematics ClosedForm::at(double s, double t) const {
  return solution_->at(s, t);
}

std::array<double, 3> ClosedForm::centreline(double s, double t) const {
  return solution_->centreline(s, t);
}

}  // namespace metachron::paper
