// Each joint's turn is a periodic smoothing spline in phase through the shapes that reach it. So a missing
// tip costs nothing nearer to the base, and a hook unrolls between two shapes where their points would cut
// across it. All joints share one penalty, which is chosen by cross-validation.
#include "physics/beat/folding.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>

#include "physics/beat/chain.hpp"
#include "physics/beat/fourier.hpp"

namespace metachron {
namespace {

constexpr int folded_harmonics = 16, folded_terms = 2 * folded_harmonics + 1;

/// A row for each Fourier term, and two columns for each joint.
using TurnSeries = Eigen::MatrixXd;

class CycleFit {
 public:
  CycleFit(const std::vector<double>& phases, const std::vector<Turns>& shapes)
      : shapes_(shapes), terms_(folded_terms, std::ssize(phases)) {
    for (Index k = 0; k < terms_.cols(); ++k)
      terms_.col(k) = fourier_terms(folded_harmonics, two_pi * phases[k]);
  }

  /// The penalty halves the harmonic `softness`. Each shape counts with its weight.
  TurnSeries solve(double softness, const Eigen::VectorXd& weights) const {
    TurnSeries series = TurnSeries::Zero(folded_terms, 2 * measured_joints);
    Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(folded_terms, folded_terms);
    // From the tip, so that each joint adds the shapes that end there.
    for (Index j = measured_joints - 1; j >= 0; --j) {
      auto own = series.middleCols<2>(2 * j);
      for (Index k = 0; k < terms_.cols(); ++k) {
        if (shapes_[k].cols() <= j) continue;
        if (shapes_[k].cols() == j + 1)
          gram.noalias() += weights[k] * terms_.col(k) * terms_.col(k).transpose();
        own.noalias() += weights[k] * terms_.col(k) * shapes_[k].col(j).transpose();
      }
      Eigen::MatrixXd matrix = gram;
      for (int term = 0; term < folded_terms; ++term) {
        const int harmonic = (term + 1) / 2;
        matrix(term, term) += 1e-9 + gram(0, 0) / 2 * std::pow(harmonic / softness, 4);
      }
      own = matrix.llt().solve(Eigen::MatrixXd(own));
    }
    return series;
  }

  /// The mean error of a shape's tangent, in radians.
  double error(const TurnSeries& series, Index k) const {
    const Turns fitted = (series.transpose() * terms_.col(k)).reshaped(2, measured_joints);
    Eigen::Vector2d angle = Eigen::Vector2d::Zero();
    double sum = 0;
    for (Index j = 0; j < shapes_[k].cols(); ++j) sum += (angle += fitted.col(j) - shapes_[k].col(j)).norm();
    return sum / static_cast<double>(shapes_[k].cols());
  }

  /// The least smoothing that foretells shapes that were left out about as well as any.
  double choose_softness(const Eigen::VectorXd& weights) const {
    constexpr std::array ladder{48.0, 24.0, 16.0, 12.0, 8.0, 6.0, 4.0};
    constexpr Index folds = 7;
    constexpr double about_as_well = 1.03;
    std::array<double, ladder.size()> errors{};
    for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
      for (Index fold = 0; fold < folds; ++fold) {
        Eigen::VectorXd rest = weights;
        for (Index k = fold; k < rest.size(); k += folds) rest[k] = 0;
        const TurnSeries series = solve(ladder[rung], rest);
        for (Index k = fold; k < rest.size(); k += folds) errors[rung] += weights[k] * error(series, k);
      }
    }
    const double bound = about_as_well * std::ranges::min(errors);
    return ladder[std::ranges::find_if(errors, [&](double error) { return !(error > bound); }) -
                  errors.begin()];
  }

 private:
  const std::vector<Turns>& shapes_;
  Eigen::MatrixXd terms_;
};

/// Shapes that are far from the others at their phase, as where a tracker has lost the cilium, get the weight
/// 0.
Eigen::VectorXd weigh_shapes(const CycleFit& fit, Index count, MeasuredBeat& measured) {
  constexpr double stiff = 6, far_in_medians = 6, least_far = 0.15, enough_cycles = 1.8;
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(count);
  if (measured.cycles < enough_cycles) return weights;
  const TurnSeries series = fit.solve(stiff, weights);
  std::vector<double> errors(count);
  for (Index k = 0; k < count; ++k) errors[k] = fit.error(series, k);
  std::vector<double> sorted = errors;
  std::ranges::sort(sorted);
  for (Index k = 0; k < count; ++k)
    weights[k] = errors[k] > std::max(far_in_medians * sorted[count / 2], least_far) ? 0 : 1;
  if (const double left_out = static_cast<double>(count) - weights.sum(); left_out > 0)
    measured.notes.push_back(
        fmt::format("{:.0f} of {} shapes are unlike the other cycles, and left out", left_out, count));
  return weights;
}

Turns turns_at(const TurnSeries& series, double phase) {
  return (series.transpose() * fourier_terms(folded_harmonics, two_pi * phase)).reshaped(2, measured_joints);
}

constexpr int clean_phases = 64;

/// Spreads the bends along the rod until none is sharper than rods can follow. Returns whether it had to.
bool soften(TurnSeries& series) {
  constexpr double sharpest = 0.6;  // radians at a joint
  constexpr int most_passes = 200;
  for (int pass = 0; pass < most_passes; ++pass) {
    double largest = 0;
    for (int k = 0; k < clean_phases; ++k) {
      const Turns turns = turns_at(series, 1.0 * k / clean_phases);
      largest = std::max(largest, turns.rightCols(measured_joints - 1).colwise().norm().maxCoeff());
    }
    if (largest <= sharpest) return pass > 0;
    // The first joint holds the base's direction, and no bend.
    constexpr Index width = Index{2} * (measured_joints - 2);
    const Eigen::MatrixXd flow = (series.middleCols(4, width) - series.middleCols(2, width)) / 4;
    series.middleCols(2, width) += flow;
    series.middleCols(4, width) -= flow;
  }
  return true;
}

}  // namespace

Turns turns_of(const FittedCentreline& shape) {
  const int joints = std::clamp(static_cast<int>(shape.length * measured_joints + 1e-6), 1, measured_joints);
  Turns turns = bends_along(shape.curve, joints, std::min(joints / (shape.length * measured_joints), 1.0))
                    .reshaped(2, joints);
  for (auto turn : turns.colwise()) {
    const double size = turn.norm();
    turn = size > 0 && std::isfinite(size) ? Eigen::Vector2d(4 * std::atan(size / 4) / size * turn)
                                           : Eigen::Vector2d::Zero();
  }
  return turns;
}

std::vector<Centreline> mean_beat(const std::vector<double>& phases, const std::vector<Turns>& shapes,
                                  MeasuredBeat& measured) {
  const CycleFit fit(phases, shapes);
  const Eigen::VectorXd weights = weigh_shapes(fit, std::ssize(shapes), measured);
  TurnSeries series = fit.solve(fit.choose_softness(weights), weights);
  if (soften(series)) measured.notes.emplace_back("the sharpest bend is spread along the cilium");

  std::vector<Centreline> table;
  for (int k = 0; k < clean_phases; ++k) {
    Centreline& line = table.emplace_back(Centreline{1.0 * k / clean_phases, {Triple{}}});
    Turns turns = turns_at(series, line.phase);
    for (auto turn : turns.colwise()) {
      if (const double size = turn.norm(); size > 0) turn *= 4 * std::tan(size / 4) / size;
    }
    const Eigen::Matrix3Xd points = chain_points(turns.reshaped());
    for (const auto& point : points.colwise()) line.points.push_back({point.x(), point.y(), point.z()});
  }
  return table;
}

}  // namespace metachron
