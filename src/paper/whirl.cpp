#include "paper/whirl.hpp"

#include "paper/jet.hpp"
#include "paper/search.hpp"
#include "paper/series.hpp"

namespace metachron::paper {
namespace {

Jet jet_of(const std::array<double, 4>& derivatives, int order = 0) {
  return {derivatives[order], derivatives[order + 1], derivatives[order + 2]};
}

Interval bounds(const std::vector<double>& series) {
  if (series.empty()) return {};
  double swing = 0;
  for (const double term : std::span(series).subspan(1)) swing += std::abs(term);
  return {series[0] - swing, series[0] + swing};
}

}  // namespace

Whirl::Whirl(const ReducedProblem& problem)
    : problem_(checked(problem)),
      period_(problem.period()),
      a_bounds_(bounds(problem.settings.a)),
      potentials_([&](double u) { return jet_of(a(u)); },
                  [](double u) {
                    return Jet{u, 1, 0};
                  },
                  [&](double u) { return jet_of(c(u)); }, {0, period_}),
      centre_(potentials_.mean()),
      drift_(potentials_.at(period_)) {}

std::array<double, 4> Whirl::a(double u) const {
  return evaluate_series(problem_.settings.a, period_, u);
}

std::array<double, 4> Whirl::c(double u) const {
  std::array<double, 4> angle = evaluate_series(problem_.settings.c, period_, u);
  const double rate = two_pi * problem_.settings.winding / period_;
  angle[0] += rate * u;
  angle[1] += rate;
  return angle;
}

double Whirl::characteristic(double s, double y) const {
  const auto path = [&](double u) {
    const auto slope = a(u);
    return Jet{slope[0] * s + u, slope[1] * s + 1, 0};
  };
  // The margin keeps the root off the ends of the bracket, which Newton's method would overshoot.
  const double margin = period_ / 8;
  const double first = y - a_bounds_.upper * s;
  const double last = y - a_bounds_.lower * s;
  return invert(path, y, {std::min(first, last) - margin, std::max(first, last) + margin});
}

WhirlPoint Whirl::at(double s, double y) const {
  const double u = characteristic(s, y);
  const auto slope = a(u);
  const auto angle = c(u);
  const Complex e(std::cos(angle[0]), std::sin(angle[0]));
  const Complex turning = slope[0] * angle[1] / (slope[1] * s + 1) * e;

  const double beats = std::floor(u / period_);
  Pose pose = potentials_.at(u - beats * period_) - centre_;
  pose.base += beats * drift_.base;
  pose.slope += beats * drift_.slope;
  return {displacement(pose, s, slope[0], e), times_i(pose.slope), e, turning, -slope[0] * turning};
}

// K is the y-derivative of a function of u alone, and ∂s u = −A ∂y u. So ∂s K = −∂y (A K), and by the same
// argument ∂s² K = ∂y² (A² K): jets in y give every derivative.
WhirlDerivatives Whirl::derivatives(double s, double y) const {
  const double u = characteristic(s, y);
  const auto a_of_u = a(u);
  const auto c_of_u = c(u);
  const Jet d{a_of_u[1] * s + 1, a_of_u[2] * s, a_of_u[3] * s};
  const Jet u_of_y{u, 1 / d.value, -d.first / (d.value * d.value * d.value)};
  const Jet slope = compose(jet_of(a_of_u), u_of_y);
  const Jet angle = compose(jet_of(c_of_u), u_of_y);
  const Complex e(std::cos(angle.value), std::sin(angle.value));

  // The derivatives of g e in y.
  const auto first = [&](const Jet& g) { return Complex(g.first, g.value * angle.first) * e; };
  const auto second = [&](const Jet& g) {
    return e * Complex(g.second - g.value * angle.first * angle.first,
                       2 * g.first * angle.first + g.value * angle.second);
  };
  const Jet turning = slope * compose(jet_of(c_of_u, 1) / d, u_of_y);
  const Jet curvature = -slope * turning;
  return {.direction_y = first({1, 0, 0}),
          .turning_y = first(turning),
          .curvature_y = first(curvature),
          .curvature_s = -first(slope * curvature),
          .curvature_ss = second(slope * slope * curvature),
          .curvature_sy = -second(slope * curvature)};
}

void Whirl::sample(Tempo tempo, RodSample& sample) const {
  sample.resize(problem_.segments + 1);
  for (int node = 0; node <= problem_.segments; ++node) {
    const double s = node * problem_.spacing();
    const WhirlPoint point = at(s, tempo.y);
    sample.position[node] = with_height(point.position, s);
    sample.curvature[node] = with_height(point.curvature);
    sample.velocity[node] = with_height(tempo.w * point.direction);
    sample.drag[node] = with_height(-problem_.drag * tempo.w * point.direction);
  }
}

}  // namespace metachron::paper
