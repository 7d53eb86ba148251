// Each centreline minimises Σ |r(uᵢ) − pointᵢ|² + λ ∫ |r‴|² du. Penalising r‴ rather than r″ leaves the
// curvature free at the ends. Noise inflates the chords that give the first uᵢ, so the fit is repeated
// with the arclengths of the points' feet on the last curve.

#include "physics/beat/centreline_fit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "physics/beat/smoothing.hpp"

namespace metachron {
namespace {

constexpr int passes = 4;

/// A centreline's points from the origin, in units of about its length, and their parameters u.
struct Trace {
  std::vector<Point> points;
  std::vector<double> parameters;
  double unit = 1;

  void rescale(double length) {
    unit *= length;
    for (Point& point : points) point /= length;
    for (double& u : parameters) u /= length;
  }
};

Trace trace_by_chords(const Centreline& centreline) {
  Trace trace;
  const Point base(centreline.points.front().data());
  for (const Triple& point : centreline.points) trace.points.emplace_back(Point(point.data()) - base);
  // It takes three points to fix a curve with r‴ = 0.
  if (trace.points.size() == 2) trace.points.insert(trace.points.begin() + 1, Point(trace.points[1] / 2));
  trace.parameters.push_back(0);
  for (size_t i = 1; i < trace.points.size(); ++i) {
    const Point chord = trace.points[i] - trace.points[i - 1];
    trace.parameters.push_back(trace.parameters.back() + std::hypot(chord.x(), chord.y(), chord.z()));
  }
  trace.rescale(trace.parameters.back());
  return trace;
}

/// The parameter of the curve's nearest point, by Gauss–Newton steps too short to reach another branch.
double foot(const Curve& curve, const Point& point, double u) {
  constexpr double reach = 1.0 / Curve::intervals;
  for (int iteration = 0; iteration < 3; ++iteration) {
    const Point slope = curve.derivative(u);
    const double step = (point - curve.position(u)).dot(slope) / slope.squaredNorm();
    if (std::isfinite(step)) u = std::clamp(u + std::clamp(step, -reach, reach), -reach, 1 + reach);
  }
  return u;
}

void reparametrise(Trace& trace, const Curve& curve) {
  std::vector<double> s(trace.points.size());
  for (size_t i = 0; i < s.size(); ++i)
    s[i] = curve.arclength(foot(curve, trace.points[i], trace.parameters[i]));
  for (size_t i = 0; i < s.size(); ++i) trace.parameters[i] = s[i] - s.front();
  trace.rescale(s.back() - s.front());
}

/// ∫ |r‴|² du, from the third differences of the control points.
Roughness third_derivative() {
  const Eigen::Vector4d difference(-1, 3, -3, 1);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(Curve::size, Curve::size);
  for (int i = 0; i < Curve::intervals; ++i) matrix.block<4, 4>(i, i) += difference * difference.transpose();
  return {matrix * std::pow(Curve::intervals, 5), 3};
}

SmoothingProblem problem_for(const Trace& trace) {
  LeastSquares fit(Curve::size, 3);
  for (size_t i = 0; i < trace.points.size(); ++i) {
    const Curve::Basis splines = Curve::basis(trace.parameters[i]);
    fit.add(splines.first, splines.value, trace.points[i]);
  }
  // With n points, λ = n / k⁶ halves a wave of wavenumber k. The least λ as good as interpolates; the most
  // keeps waves as long as the cilium, which a few points could not tell from noise.
  const double n = fit.observations();
  const auto weight = [&](double wavenumber) { return n / std::pow(wavenumber, 6); };
  return {std::move(fit), weight(std::min(4 * pi * n, 2 * pi * Curve::intervals)), weight(3 * pi)};
}

std::vector<Curve> fit_traces(const std::vector<Trace>& traces) {
  std::vector<SmoothingProblem> problems;
  problems.reserve(traces.size());
  for (const Trace& trace : traces) problems.push_back(problem_for(trace));
  std::vector<Curve> curves;
  for (Eigen::MatrixXd& control : smooth(problems, third_derivative()))
    curves.emplace_back(std::move(control));
  return curves;
}

}  // namespace

FittedCentrelines fit_centrelines(const std::vector<Centreline>& table) {
  std::vector<Trace> traces(table.size());
  std::ranges::transform(table, traces.begin(), trace_by_chords);
  std::vector<Curve> curves = fit_traces(traces);
  for (int pass = 1; pass < passes; ++pass) {
    for (size_t k = 0; k < traces.size(); ++k) reparametrise(traces[k], curves[k]);
    curves = fit_traces(traces);
  }

  FittedCentrelines fitted;
  double squares = 0, points = 0;
  for (size_t k = 0; k < traces.size(); ++k) {
    const Curve& curve = curves[k];
    FittedCentreline& shape = fitted.shapes.emplace_back(
        FittedCentreline{curve.normalised(), traces[k].unit * curve.length(), {}, {}});
    for (size_t i = 0; i < traces[k].points.size(); ++i, ++points) {
      shape.points.emplace_back((traces[k].points[i] - curve.position(0)) / curve.length());
      shape.arclengths.push_back(curve.arclength(traces[k].parameters[i]) / curve.length());
      squares += (curves[k].position(traces[k].parameters[i]) - traces[k].points[i]).squaredNorm();
    }
  }
  fitted.scatter = std::sqrt(squares / points);
  return fitted;
}

}  // namespace metachron
