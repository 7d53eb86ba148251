#include "support/trial.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace metachron {
namespace {

Problem wave_beat(RodModel model, int segments, Pair amplitude) {
  Problem problem = unit_rod(model, segments);
  problem.fluid.drag = {50, 100, 0.05};
  problem.rod.rest_curvature = {0, 1, 0};
  problem.beat.type = BeatType::wave;
  problem.beat.amplitude = amplitude;
  problem.beat.wavelength = 1.5;
  return problem;
}

/// Unlike std::max, this keeps a NaN.
double worse(double a, double b) {
  return a > b || std::isnan(a) ? a : b;
}

}  // namespace

Trial::Trial(const Problem& problem, MPI_Comm comm)
    : segments_(problem.rod.segments), engine_(Ranks(comm), problem) {}

Trial& Trial::advance_to(double time) {
  // The test may have set the rods itself.
  engine_.resume(Engine::before_start);
  Driver plain;
  engine_.advance_to(time, plain);
  return *this;
}

RodSample Trial::rod(Index local) const {
  RodSample sample(segments_);
  engine_.stepper().sample(local, sample);
  return sample;
}

double distance(const Triple& a, const Triple& b) {
  return std::sqrt(std::pow(a[0] - b[0], 2) + std::pow(a[1] - b[1], 2) + std::pow(a[2] - b[2], 2));
}

double distance(const std::vector<Triple>& a, const std::vector<Triple>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = worse(largest, distance(a[i], b.at(i)));
  return largest;
}

double reported(double error) {
  std::printf("error %.2e\n", std::abs(error));
  return std::abs(error);
}

Problem unit_rod(RodModel model, int segments) {
  Problem problem;
  problem.carpet.spacing = {0.5, 0.5};
  problem.rod.model = model;
  problem.rod.length = 1;
  problem.rod.radius = 0.01;
  problem.rod.segments = segments;
  problem.rod.bending_stiffness = 1;
  problem.rod.twist_stiffness = 0.7;
  problem.rod.start = RodStart::straight;
  problem.fluid.drag = {0.5, 1, 0.001};
  problem.time.end = 2;
  return problem;
}

double ReferenceCase::error() const {
  Trial trial(problem);
  double largest = 0;
  for (const auto& [time, tip] : tips) largest = worse(largest, distance(trial.advance_to(time).tip(), tip));
  return largest;
}

ReferenceCase falling_rod(RodModel model, int segments) {
  Problem problem = unit_rod(model, segments);
  problem.fluid = {};
  problem.fluid.model = FluidModel::none;
  problem.rod.mass_per_length = 1;
  problem.load["body_force"] = {10, 0, 0};
  return {problem,
          {{0.5, {0.87180, 0, 0.20354}},
           {1, {0.54563, 0, 0.81587}},
           {1.5, {0.28885, 0, 0.95333}},
           {2, {0.84286, 0, 0.00884}}}};
}

ReferenceCase planar_beat(RodModel model, int segments) {
  return {wave_beat(model, segments, {0, 4}),
          {{0.5, {0.007841, 0, 0.984719}}, {1, {0.177220, 0, 0.886901}}, {2, {0.204304, 0, 0.876471}}}};
}

ReferenceCase spatial_beat(int segments) {
  return {wave_beat(RodModel::spatial, segments, {3, 4}),
          {{0.5, {-0.097098, -0.030062, 0.816236}},
           {1, {0.167781, -0.173281, 0.685902}},
           {2, {0.178474, -0.189234, 0.655724}}}};
}

Problem everything(int segments) {
  Problem problem = wave_beat(RodModel::spatial, segments, {1.5, 2});
  problem.rod.start = RodStart::preferred;
  problem.rod.rest_curvature = {0.3, 1, 0.8};
  problem.rod.mass_per_length = 0.5;
  problem.rod.rotary_inertia = 0.002;
  problem.rod.internal_viscosity = 0.02;
  problem.rod.taper = 0.8;
  problem.fluid.drag = {3, 6, 0.05};
  problem.fluid.shear_rate = {0.8, -0.5};
  problem.beat.direction = 30;
  problem.load.values = {{"body_force", {0.5, 1, -0.5}},
                         {"tip_force", {0.2, -0.3, 0.6}},
                         {"tip_moment", {0.1, -0.1, 0.15}},
                         {"follower_force", {0.5}},
                         {"follower_density", {1}}};
  return problem;
}

double observed_order(const std::function<Triple(int refinement)>& tip) {
  const Triple coarse = tip(1), medium = tip(2), fine = tip(4);
  return std::log2(distance(coarse, medium) / distance(medium, fine));
}

}  // namespace metachron
