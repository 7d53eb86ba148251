#include "physics/beat/shape_series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "physics/beat/chain.hpp"
#include "physics/beat/fourier.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

constexpr int sampled_phases = 128;
constexpr int most_harmonics = 24;
/// The harmonics are counted on this chain, so that refining a rod does not change its beat.
constexpr int reference_segments = 32;
/// How far truncation may move any point, over the length: the data's scatter, within these bounds.
constexpr double least_tolerance = 2e-4, most_tolerance = 5e-3;
/// A series that misses its shapes by more than this is another beat.
constexpr double intolerable = 2e-2;
/// Near 180° the least rotation from one chord to the next has no definite axis.
constexpr double most_degrees = 150;

double phase_of(int sample) {
  return two_pi * sample / sampled_phases;
}

/// Where the first joint that turns too far lies, as a fraction of the length.
std::optional<double> find_fold(const Bends& bends) {
  const double longest = 4 * std::tan(most_degrees / 4 * pi / 180);
  for (int i = 0; i < bends.size(); i += 2) {
    const double length = bends.segment<2>(i).norm();
    if (!std::isfinite(length) || length > longest) return static_cast<double>(i) / bends.size();
  }
  return std::nullopt;
}

std::string describe_fold(double place) {
  if (place == 0) return fmt::format("points into the wall at its base, more than {}° from +z", most_degrees);
  return fmt::format("folds by more than {}° at {:.0f}% of its length", most_degrees, 100 * place);
}

/// The shapes are tried on the reference chain first. So a fold on a coarser one has a sure cure.
std::string cure_for_fold(double place, int segments, const std::string& otherwise) {
  if (segments < reference_segments)
    return fmt::format("Set rod.segments to {} or more.", reference_segments);
  return place == 0 ? "Set beat.upright = true, or give beat.wall_angle." : otherwise;
}

/// The chain's bends, one column to a phase.
Eigen::MatrixXd sample_bends(const std::vector<Curve>& shapes, int segments, const std::string& source) {
  const std::string between = "Add shapes near that phase.";
  Eigen::MatrixXd bends(2 * segments, sampled_phases);
  for (int k = 0; k < sampled_phases; ++k) {
    bends.col(k) = bends_along(shapes[k], segments);
    if (const auto place = find_fold(bends.col(k))) {
      throw UnfitShapes(
          *place == 0,
          fmt::format("{}: the shape interpolated at phase {:.3g} {}. {}", source, phase_of(k) / two_pi,
                      describe_fold(*place),
                      segments == reference_segments ? between : cure_for_fold(*place, segments, between)));
    }
  }
  return bends;
}

/// The Fourier coefficients of sampled bends, one column to a term.
Eigen::MatrixXd transform(const Eigen::MatrixXd& bends, int harmonics) {
  Eigen::MatrixXd series = Eigen::MatrixXd::Zero(bends.rows(), 2 * harmonics + 1);
  for (int k = 0; k < sampled_phases; ++k) {
    series.noalias() += bends.col(k) * fourier_terms(harmonics, phase_of(k)).transpose();
  }
  series.col(0) /= 2;
  return series * (2.0 / sampled_phases);
}

/// At each phase, the farthest that truncation moves a point of the chain.
Eigen::VectorXd truncation_errors(const Eigen::MatrixXd& bends, int harmonics) {
  const Eigen::MatrixXd series = transform(bends, harmonics);
  Eigen::VectorXd errors(sampled_phases);
  for (int k = 0; k < sampled_phases; ++k) {
    const Bends truncated = series * fourier_terms(harmonics, phase_of(k));
    errors[k] = (chain_points(truncated) - chain_points(bends.col(k))).colwise().norm().maxCoeff();
  }
  return errors;
}

int count_harmonics(const Eigen::MatrixXd& bends, const ShapeCycle& cycle) {
  const double tolerance = std::clamp(cycle.scatter, least_tolerance, most_tolerance);
  for (int harmonics = 0; harmonics < most_harmonics; ++harmonics) {
    if (truncation_errors(bends, harmonics).maxCoeff() <= tolerance) return harmonics;
  }
  int worst = 0;
  const double error = truncation_errors(bends, most_harmonics).maxCoeff(&worst);
  if (error > intolerable) {
    throw UnfitShapes(
        false,
        fmt::format("{}: the beat changes too abruptly near phase {:.3g}, where {} harmonics miss it by "
                    "{:.0f}% of its length. Add shapes near that phase or remove a stray one, and check "
                    "that the phases cover one whole cycle.",
                    cycle.source, phase_of(worst) / two_pi, most_harmonics, 100 * error));
  }
  return most_harmonics;
}

}  // namespace

CurvatureSeries shape_series(const ShapeCycle& cycle, const RodSettings& rod) {
  std::vector<Curve> shapes;
  shapes.reserve(sampled_phases);
  for (int k = 0; k < sampled_phases; ++k) shapes.push_back(cycle.shape(phase_of(k)));
  const int harmonics = count_harmonics(sample_bends(shapes, reference_segments, cycle.source), cycle);
  const Eigen::MatrixXd bends = transform(sample_bends(shapes, rod.segments, cycle.source), harmonics);

  CurvatureSeries series(rod.segments, harmonics);
  for (int joint = 0; joint < rod.segments; ++joint) {
    const double span = joint_span(joint) * rod.length / rod.segments;
    for (int term = 0; term < series.terms(); ++term) {
      series.coefficient(joint, term) = {bends(2 * joint, term) / span, bends(2 * joint + 1, term) / span, 0};
    }
  }
  return series;
}

void refuse_folds(const Curve& shape, int segments, const std::string& source, double cycles) {
  for (const int joints : {reference_segments, segments}) {
    if (const auto place = find_fold(bends_along(shape, joints))) {
      throw UnfitShapes(
          *place == 0,
          fmt::format("{}: the shape at phase {:g} {}. {}", source, cycles, describe_fold(*place),
                      cure_for_fold(*place, joints,
                                    "List its points in order along the cilium, and remove stray ones.")));
    }
  }
}

}  // namespace metachron
