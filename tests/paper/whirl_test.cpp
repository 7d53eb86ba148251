#include "paper/whirl.hpp"

#include "paper/check_settings.hpp"
#include "paper/fixtures.hpp"
#include "paper/loads.hpp"
#include "paper/search.hpp"

namespace metachron::paper {
namespace {

// The manufactured solution is rebuilt here from the public closed form, and differentiated numerically.
TEST(Loads, MakeTheClosedFormSolveTheBalanceLaws) {
  ReducedProblem p = manufactured_problem(8);
  p.settings.a = {0.4, 0, 0, 0, 0.02};
  p.settings.c = {0.3, 0.1};
  const double k = two_pi / p.period();
  const double rate = two_pi * p.frequency;
  const Function path = wave(0, p.mean_tempo(), p.mean_tempo() * p.settings.modulation / rate, rate);
  const Function f = [&](double y) {
    const double t = invert(path, y, {-4, 4});
    return Jet{t, 1 / path(t).first, -path(t).second / std::pow(path(t).first, 3)};
  };
  const ClosedForm form(wave(0.4, 0, 0.02, 2 * k), wave(0.3, k, 0.1, k, pi / 2), f, {-2, 2});
  const Whirl whirl(p);
  Worst worst;
  for (const double s : {0.0, 0.37, 1.2}) {
    for (const double t : {0.0, 0.21, 0.64}) {
      const auto moment = [&](double x) {
        const Field kappa = form.at(x, t).curvature;
        return p.bending_stiffness * across(kappa.value) + p.internal_viscosity * across(kappa.d_t);
      };
      const auto force = [&](double x) { return target_loads(p, whirl, x, t).contact_force; };
      const PointLoads loads = target_loads(p, whirl, s, t);
      const Kinematics exact = form.at(s, t);
      const Complex j_n(loads.contact_force.imag(), -loads.contact_force.real());
      worst.add(relative_error(
          p.mass_per_length * across(exact.velocity.d_t) + p.drag * across(exact.velocity.value),
          difference(force, s, 1e-3) + loads.force));
      worst.add(relative_error(p.rotary_inertia * across(exact.angular_velocity.d_t),
                               difference(moment, s, 1e-3) - j_n + loads.couple));
      worst.add(relative_error(moment(s), loads.contact_moment));
    }
  }
  EXPECT_LT(measured("residual of (1), (2) under the manufactured loads", worst.value), 1e-8);
}

TEST(Whirl, CentrelineHasTheCurvatureAndVelocityAcrossBeats) {
  const Whirl whirl(manufactured_problem(8));
  for (const double y : {-2.2, 0.0, 0.9, 7.3}) {
    for (const double s : {0.0, 0.8}) {
      const auto in_y = [&](double x) { return whirl.at(s, x).position; };
      const auto in_s = [&](double x) { return whirl.at(x, y).position; };
      const auto rotation = [&](double x) { return whirl.at(x, y).rotation; };
      const WhirlPoint point = whirl.at(s, y);
      EXPECT_LT(std::abs(point.direction - difference(in_y, y, 1e-3)), 1e-8);
      EXPECT_LT(std::abs(point.rotation - times_i(difference(in_s, s, 1e-3))), 1e-8);
      EXPECT_LT(std::abs(point.curvature - difference(rotation, s, 1e-3)), 1e-8);
    }
  }
}

TEST(Whirl, DefaultBeatClosesAndCirclesTheRoot) {
  ReducedProblem problem = manufactured_problem(8);
  problem.settings = {};
  const Whirl whirl(problem);
  EXPECT_LT(std::abs(whirl.drift().base) + std::abs(whirl.drift().slope), 1e-12);
  for (const double y : {0.1, 0.35}) {
    EXPECT_NEAR(std::abs(whirl.at(0, y).position), problem.period() / two_pi, 1e-12);
    EXPECT_LT(std::abs(whirl.at(1, y).position + whirl.at(1, y + problem.period() / 2).position), 1e-12);
  }
}

TEST(Whirl, AFirstHarmonicInATiltsTheRodEachBeat) {
  ReducedProblem problem = manufactured_problem(8);
  problem.settings.a = {0.6, 0, 0.1};
  problem.settings.c = {};
  EXPECT_LT(std::abs(Whirl(problem).drift().slope - 0.1 * pi), 1e-12);
}

TEST(ReducedSettings, SayWhereCharacteristicsCross) {
  // A′ = 0.2 π cos π u is least at u = 1.
  ReducedSettings settings;
  settings.period = 2;
  settings.a = {0.5, 0, 0.2};
  EXPECT_NO_THROW(check_reduced_settings(settings, 1.5915));
  EXPECT_THAT([&] { check_reduced_settings(settings, 1.5916); }, throws_with("at s = 1.59155, u = 1,"));
}

TEST(ReducedSettings, NameTheValueAtFault) {
  const auto changing = [](const std::function<void(ReducedProblem&)>& change) {
    ReducedProblem problem = manufactured_problem(8);
    change(problem);
    return [=] { checked(problem); };
  };
  EXPECT_THAT(changing([](auto& p) { p.settings.period = 0; }), throws_with("reduced.period"));
  EXPECT_THAT(changing([](auto& p) { p.settings.c = {NAN}; }), throws_with("reduced.c"));
  EXPECT_THAT(changing([](auto& p) { p.settings.modulation = 1; }), throws_with("reduced.modulation"));
  EXPECT_THAT(changing([](auto& p) { p.settings.gain = -1; }), throws_with("reduced.gain"));
  EXPECT_THAT(changing([](auto& p) { p.segments = 2; }), throws_with("rod.segments"));
  EXPECT_THAT(changing([](auto& p) { p.frequency = 0; }), throws_with("beat.frequency"));
  EXPECT_THAT(changing([](auto& p) { p.mass_per_length = p.drag = 0; }), throws_with("fixes the tempo"));
}

}  // namespace
}  // namespace metachron::paper
