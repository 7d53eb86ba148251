#pragma once

// Shapes and a chain for the beat tests, written without the code under test.

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "physics/beat/beat.hpp"

namespace metachron::shapes {

using Line = std::vector<Triple>;
/// A point by its parameter in [0, 1] and the phase in radians.
using Motion = std::function<Triple(double, double)>;

inline double distance(const Triple& a, const Triple& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

inline double distance(const Line& a, const Line& b) {
  double largest = 0;
  for (size_t i = 0; i < a.size(); ++i) largest = std::max(largest, distance(a[i], b[i]));
  return largest;
}

inline RodSettings rod_of(int segments, double length = 1) {
  RodSettings rod;
  rod.length = length;
  rod.segments = segments;
  return rod;
}

/// The nodes of the chain that has the series' curvature, over its length.
inline Line chain(const CurvatureSeries& series, double phase, double length = 1) {
  Line curvature;
  series.evaluate(phase, curvature);
  const int n = series.joints();
  const auto cross = [](const Triple& a, const Triple& b) {
    return Triple{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  };
  Line nodes(1);
  std::array<Triple, 3> rows{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int j = 0; j < n; ++j) {
    Triple axis = curvature[j], node = nodes.back();
    const double size = std::hypot(axis[0], axis[1], axis[2]);
    for (double& c : axis) c = size > 0 ? c / size : 0;
    const double angle = 4 * std::atan(size * joint_span(j) * length / n / 4);
    for (int r = 0; r < 3; ++r) {
      const Triple once = cross(rows[r], axis), twice = cross(once, axis);
      for (int c = 0; c < 3; ++c) rows[r][c] += std::sin(angle) * once[c] + (1 - std::cos(angle)) * twice[c];
      node[r] += rows[r][2] / n;
    }
    nodes.push_back(node);
  }
  return nodes;
}

inline Line sample(const Motion& motion, double phase, int points) {
  Line line(points);
  for (int i = 0; i < points; ++i) line[i] = motion(i / (points - 1.0), phase);
  return line;
}

inline std::vector<double> arclengths(const Line& line) {
  std::vector<double> s(line.size());
  for (size_t i = 1; i < line.size(); ++i) s[i] = s[i - 1] + distance(line[i], line[i - 1]);
  return s;
}

/// Points at equal distances along a polyline, moved to the origin and scaled to length 1.
inline Line nodes_of(const Line& line, int segments) {
  const std::vector<double> s = arclengths(line);
  Line nodes(segments + 1);
  for (size_t j = 0, i = 1; j < nodes.size(); ++j) {
    const double target = s.back() * j / segments;
    while (i + 1 < s.size() && s[i] < target) ++i;
    const double t = (target - s[i - 1]) / (s[i] - s[i - 1]);
    for (int c = 0; c < 3; ++c)
      nodes[j][c] = (std::lerp(line[i - 1][c], line[i][c], t) - line[0][c]) / s.back();
  }
  return nodes;
}

/// The largest distance between the chain and the rescaled motion, over the whole beat.
inline double miss(const CurvatureSeries& series, const Motion& motion) {
  double largest = 0;
  for (int k = 0; k < 61; ++k) {
    const double phase = two_pi * k / 61;
    const Line exact = nodes_of(sample(motion, phase, 1025), series.joints());
    largest = std::max(largest, distance(chain(series, phase), exact));
  }
  return largest;
}

inline Triple fulford_blake(double sigma, double phase) {
  // Ax, Az, Bx and Bz for n = 0 to 3.
  constexpr double table[4][12] = {
      {-0.654, 0.787, 0.202, 1.895, -0.552, 0.096},
      {0.393, -1.516, 0.716, -0.018, -0.126, 0.263, 0.284, 1.045, -1.017, 0.192, -0.499, 0.339},
      {-0.097, 0.032, -0.118, 0.158, -0.341, 0.186, 0.006, 0.317, -0.276, -0.050, 0.423, -0.327},
      {0.079, -0.302, 0.142, 0.010, 0.035, -0.067, -0.059, 0.226, -0.196, 0.012, 0.138, -0.114}};
  Triple point{};
  for (int n = 0; n < 4; ++n) {
    const double cosine = std::cos(n * phase) / (n == 0 ? 2 : 1), sine = std::sin(n * phase);
    double power = 1;
    for (int m = 0; m < 3; ++m) {
      power *= sigma;
      point[0] += power * (table[n][m] * cosine + table[n][6 + m] * sine);
      point[2] += power * (table[n][3 + m] * cosine + table[n][9 + m] * sine);
    }
  }
  return point;
}

}  // namespace metachron::shapes
