// The Cauchy problem for (3)–(6): the solution is fixed by υ1, ω1 and κ1 at s = 0 as functions of time,
// and by the number υ2(0, 0).
#pragma once

#include "metachron/paper/closed_form.hpp"

namespace metachron::paper {

struct CauchyData {
  Function velocity;          ///< υ1(0, t)
  Function angular_velocity;  ///< ω1(0, t)
  Function curvature;         ///< κ1(0, t)
  double cross_velocity = 0;  ///< υ2(0, 0)
  Interval times;             ///< where the three functions may be called; it must contain 0
};

/// The arguments of ClosedForm(a, c, f, range), with F(0) = 0 and F′ > 0.
/// The functions throw outside `range`, which F maps onto the data's times.
struct CauchySolution {
  Function a;
  Function c;
  Function f;
  Interval range;
};

/// Throws std::runtime_error, naming the time, if one of the three functions vanishes or is not finite,
/// or if the data drive υ2 to infinity.
CauchySolution solve_cauchy(const CauchyData& data);

}  // namespace metachron::paper
