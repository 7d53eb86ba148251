// A measured beat. The centrelines are smoothed along their length, and then joined in phase by a periodic
// smoothing spline, written as a Fourier series, that minimises Σ |r(φₖ) − shapeₖ|² + λ ∮ |r″ + r|² dφ.
// Like a cubic spline it does not ring between uneven phases; unlike one it leaves a sinusoid as it is.

#include <algorithm>
#include <cmath>

#include "physics/beat/beats.hpp"
#include "physics/beat/centreline_fit.hpp"
#include "physics/beat/fourier.hpp"
#include "physics/beat/shape_series.hpp"
#include "physics/beat/smoothing.hpp"

namespace metachron {
namespace {

constexpr int harmonics = 32;
constexpr int terms = 2 * harmonics + 1;

double roughness_of(double harmonic) {
  // The small constant keeps the first harmonic finite when the phases are too bunched to fix it.
  return std::pow(harmonic * harmonic - 1, 2) + 1e-3;
}

/// Row t holds the control points that multiply Fourier term t.
Eigen::MatrixXd join_in_phase(const std::vector<Centreline>& table,
                              const std::vector<FittedCentreline>& shapes) {
  LeastSquares fit(terms, 3 * Curve::size);
  for (size_t k = 0; k < table.size(); ++k) {
    fit.add(0, fourier_terms(harmonics, two_pi * table[k].phase), shapes[k].curve.control().reshaped());
  }
  Roughness roughness{Eigen::MatrixXd::Zero(terms, terms), 1};
  for (int term = 1; term < terms; ++term) {
    const int harmonic = (term + 1) / 2;
    roughness.matrix(term, term) = roughness_of(harmonic);
  }
  // The λ that halves a harmonic. The least as good as interpolates; the most keeps the first three,
  // which tell the effective stroke from the recovery.
  const double phases = fit.observations();
  const auto weight = [&](double harmonic) { return phases / 2 / roughness_of(harmonic); };
  return smooth({{fit, weight(std::min(5 * phases, 5.0 * harmonics)), weight(5)}}, roughness).front();
}

}  // namespace

CurvatureSeries table_beat(const BeatSettings& beat, const RodSettings& rod) {
  const std::string source = beat.file.string();
  const FittedCentrelines fitted = fit_centrelines(beat.table);
  // Checked here too, so that the message names a phase that is in the file.
  for (size_t k = 0; k < beat.table.size(); ++k) {
    refuse_folds(fitted.shapes[k].curve, rod.segments, source, beat.table[k].phase);
  }
  const Eigen::MatrixXd series = join_in_phase(beat.table, fitted.shapes);
  const auto shape = [&](double phase) {
    const Eigen::VectorXd control = series.transpose() * fourier_terms(harmonics, phase);
    return Curve(control.reshaped(Curve::size, 3));
  };
  return shape_series({.source = source, .shape = shape, .scatter = fitted.scatter}, rod);
}

}  // namespace metachron
