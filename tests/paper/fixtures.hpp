#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

#include "metachron/paper/closed_form.hpp"
#include "paper/plane.hpp"
#include "paper/problem.hpp"

namespace metachron::paper {

inline Complex across(const Pair& v) {
  return {v[0], v[1]};
}

inline Complex across(const Triple& v) {
  return {v[0], v[1]};
}

inline double relative_error(Complex a, Complex b) {
  return std::abs(a - b) / std::max(std::abs(a), std::abs(b));
}

/// The largest of many errors. Unlike std::max it keeps a NaN.
struct Worst {
  double value = 0;
  void add(double error) {
    if (std::isnan(error) || error > value) value = error;
  }
};

/// Prints a figure that the documentation quotes.
inline double measured(const std::string& name, double value) {
  std::cout << "[ measured ] " << name << ": " << value << '\n';
  return value;
}

/// The sixth-order central difference.
template <class F>
auto difference(const F& f, double x, double h) {
  const auto across_by = [&](int k) { return f(x + k * h) - f(x - k * h); };
  return (45.0 * across_by(1) - 9.0 * across_by(2) + across_by(3)) / (60 * h);
}

inline auto throws_with(const std::string& text) {
  return testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr(text));
}

/// mean + slope x + amplitude sin(wavenumber x + phase)
inline Function wave(double mean, double slope, double amplitude = 0, double wavenumber = 0,
                     double phase = 0) {
  return [=](double x) {
    const double sine = amplitude * std::sin(wavenumber * x + phase);
    return Jet{mean + slope * x + sine, slope + amplitude * wavenumber * std::cos(wavenumber * x + phase),
               -wavenumber * wavenumber * sine};
  };
}

class Random {
 public:
  explicit Random(int seed) : engine_(seed) {}
  double operator()(double lower, double upper) {
    return std::lerp(lower, upper, std::ldexp(static_cast<double>(engine_()), -32));
  }
  double sign() { return (*this)(-1, 1) < 0 ? -1 : 1; }

  /// A wave about a line, whose slope departs from the line's by at most `ripple`.
  Function function(double mean, double slope, double ripple) {
    const double wavenumber = (*this)(1, 4);
    const double amplitude = (*this)(0.3, 1) * ripple / wavenumber;
    return wave(mean, slope, amplitude, wavenumber, (*this)(0, two_pi));
  }

 private:
  std::mt19937 engine_;
};

/// A damped rod with every term of (1) and (2) at work, and no parameter equal to 1.
inline ReducedProblem manufactured_problem(int segments) {
  ReducedProblem problem;
  problem.settings.period = 0.9;
  problem.settings.a = {0.4, 0.01, -0.005, 0, 0.008};
  problem.settings.c = {0.3, 0.05, 0.1};
  problem.settings.drive = ReducedDrive::manufactured;
  problem.length = 1.2;
  problem.segments = segments;
  problem.bending_stiffness = 0.8;
  problem.mass_per_length = 1.3;
  problem.rotary_inertia = 0.01;
  problem.internal_viscosity = 0.002;
  problem.drag = 12;
  problem.frequency = 1.1;
  return problem;
}

/// The largest distance between two samples of a field.
inline double distance(const std::vector<Triple>& a, const std::vector<Triple>& b) {
  Worst worst;
  for (std::size_t j = 0; j < a.size(); ++j) {
    worst.add(std::hypot(std::abs(across(a[j]) - across(b[j])), a[j][2] - b[j][2]));
  }
  return worst.value;
}

}  // namespace metachron::paper
