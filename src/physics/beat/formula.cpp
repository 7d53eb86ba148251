// A preferred curvature from formulas in the arclength and the phase, as the Fourier series of their samples.

#include <Eigen/Core>

#include "formula/batch.hpp"
#include "physics/beat/beats.hpp"

namespace metachron {

CurvatureSeries formula_beat(const BeatSettings& beat, const RodSettings& rod) {
  constexpr int phases = 4 * CurvatureSeries::most_harmonics;
  constexpr double negligible = 1e-9;
  const int joints = rod.segments;
  // Between the multiples of π, at which a beat in pieces may jump.
  const Eigen::VectorXd phase = Eigen::VectorXd::LinSpaced(phases, 0.5, phases - 0.5) * (two_pi / phases);
  const Eigen::VectorXd arclength = Eigen::VectorXd::LinSpaced(joints, 0, joints - 1) * (rod.length / joints);
  ByVariable<Strided> inputs;
  inputs[Variable::s] = {arclength.data(), 1, 0};
  inputs[Variable::phi] = {phase.data(), 0, 1};
  Eigen::MatrixXd rest(phases, 3 * joints);
  for (int c = 0; c < 3; ++c)
    evaluate_batch(beat.curvature[c], inputs, joints, phases, rest.col(c * joints).data());

  const double whole = rest.norm();
  std::vector<Eigen::RowVectorXd> terms;
  const auto take = [&](const Eigen::VectorXd& wave) {
    terms.emplace_back(wave.transpose() * rest / wave.squaredNorm());
    rest.noalias() -= wave * terms.back();
  };
  take(Eigen::VectorXd::Ones(phases));
  int harmonics = 0;
  while (harmonics == 0 ||
         (harmonics < CurvatureSeries::most_harmonics && rest.norm() > negligible * whole)) {
    ++harmonics;
    take((harmonics * phase).array().cos());
    take((harmonics * phase).array().sin());
  }

  CurvatureSeries series(joints, harmonics);
  for (int joint = 0; joint < joints; ++joint) {
    for (int term = 0; term < series.terms(); ++term) {
      for (int c = 0; c < 3; ++c) series.coefficient(joint, term)[c] = terms[term][c * joints + joint];
    }
  }
  return series;
}

}  // namespace metachron
