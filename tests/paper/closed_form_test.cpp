#include "metachron/paper/closed_form.hpp"

#include "metachron/paper/cauchy.hpp"
#include "paper/fixtures.hpp"

namespace metachron::paper {
namespace {

constexpr std::array fields{&Kinematics::curvature, &Kinematics::angular_velocity, &Kinematics::velocity};

/// Calls `check` at 20 points of each of 50 solutions, in which A, B′, C′ and F′ take both signs.
void for_random_points(const std::function<void(const ClosedForm&, double, double)>& check) {
  for (int seed = 0; seed < 50; ++seed) {
    Random random(seed);
    const Function a = random.function(random.sign() * 0.8, 0, 0.3);
    const Function b = random.function(0.2, random.sign() * 1.2, 0.3);
    const Function c = random.function(seed, random.sign() * 3, 1.5);
    const Function f = random.function(-0.1, random.sign() * 0.9, 0.4);
    const ClosedForm form = seed % 5 == 0 ? ClosedForm(a, c, f, {-6, 6}) : ClosedForm(a, b, c, f, {-6, 6});
    for (int point = 0; point < 20; ++point) {
      const double s = random(-0.5, 1);
      check(form, s, random(-1, 1));
    }
  }
}

TEST(ClosedForm, SatisfiesTheKinematicsAndConstraints) {
  Worst kinematics, constraints;
  for_random_points([&](const ClosedForm& form, double s, double t) {
    const auto [kappa, omega, upsilon] = form.at(s, t);
    kinematics.add(relative_error(across(kappa.d_t), across(omega.d_s)));
    kinematics.add(relative_error(across(upsilon.d_s), {omega.value[1], -omega.value[0]}));
    for (const Pair& v : {omega.value, upsilon.value}) {
      constraints.add(std::abs(v[0] * kappa.value[1] - v[1] * kappa.value[0]) /
                      std::abs(across(v) * across(kappa.value)));
    }
  });
  EXPECT_LT(measured("residual of (3), (4)", kinematics.value), 1e-10);
  EXPECT_LT(measured("residual of (5), (6)", constraints.value), 1e-10);
}

TEST(ClosedForm, DerivativesMatchDifferences) {
  Worst worst;
  for_random_points([&](const ClosedForm& form, double s, double t) {
    for (const auto field : fields) {
      const auto value = [&](double x, double time) { return across((form.at(x, time).*field).value); };
      const Field exact = form.at(s, t).*field;
      worst.add(
          relative_error(across(exact.d_s), difference([&](double x) { return value(x, t); }, s, 1e-3)));
      worst.add(
          relative_error(across(exact.d_t), difference([&](double x) { return value(s, x); }, t, 1e-3)));
    }
  });
  EXPECT_LT(measured("derivatives against differences", worst.value), 1e-8);
}

TEST(ClosedForm, CentrelineHasTheCurvatureAndVelocity) {
  Worst velocity, curvature;
  for_random_points([&](const ClosedForm& form, double s, double t) {
    const Kinematics exact = form.at(s, t);
    const auto in_time = [&](double x) { return across(form.centreline(s, x)); };
    const auto in_space = [&](double x) { return across(form.centreline(x, t)); };
    const auto slope = [&](double x) { return difference(in_space, x, 3e-3); };
    velocity.add(relative_error(across(exact.velocity.value), difference(in_time, t, 1e-3)));
    curvature.add(relative_error(across(exact.curvature.value), times_i(difference(slope, s, 3e-3))));
    EXPECT_EQ(form.centreline(s, t)[2], s);
  });
  EXPECT_LT(measured("centreline against velocity", velocity.value), 1e-8);
  EXPECT_LT(measured("centreline against curvature", curvature.value), 1e-6);
}

TEST(ClosedForm, ConstantAGivesAHelixThatStartsUprightAtTheOrigin) {
  const ClosedForm form(wave(0.5, 0), wave(0, 2), wave(0, 0.25), {-3, 3});
  const double s = 0.7;
  const Complex e = std::polar(1.0, 2 * (4 * 0.3 - 0.5 * s));
  EXPECT_LT(relative_error(across(form.centreline(s, 0.3)), -times_i(e - 1.0) / 2.0 + 0.5 * s), 1e-12);
  EXPECT_LT(relative_error(across(form.at(s, 0.3).curvature.value), -0.5 * e), 1e-14);
  EXPECT_TRUE(std::isinf(form.reach().upper));
}

TEST(ClosedForm, SaysWhereCharacteristicsCross) {
  const ClosedForm form(wave(1, 0, 0.25, 2), wave(0, 1), wave(0, 1), {-1, 3});
  EXPECT_NEAR(form.reach().lower, -2, 1e-12);
  EXPECT_NEAR(form.reach().upper, 2, 1e-12);
  EXPECT_NO_THROW(form.at(1.99, 2.5));
  EXPECT_THAT([&] { form.at(2.1, 2.5); }, throws_with("cross at s = 2, u = 1.5708"));
  EXPECT_THAT([&] { form.centreline(-3, 0); }, throws_with("cross at s = -2"));
}

TEST(ClosedForm, RefusesDegenerateFunctionsAndPointsOutOfRange) {
  const Function line = wave(0, 1);
  const Function sine = wave(0, 0, 1, 1);
  const Function root = [](double u) { return Jet{std::sqrt(u), 1, 0}; };
  const Function jump = [](double u) { return Jet{u < 0.7 ? 1.0 : 2.0, 0, 0}; };
  EXPECT_THAT([&] { ClosedForm(line, sine, line, line, {0, 2}); }, throws_with("at u = 1.5708"));
  EXPECT_THAT([&] { ClosedForm(line, line, sine, {0, 2}); }, throws_with("at y = 1.5708"));
  EXPECT_THAT([&] { ClosedForm(root, line, line, {-1, 2}); }, throws_with("not finite near u = -1"));
  EXPECT_THAT(
      [&] {
        ClosedForm(jump, line, line, {0, 1});
      },
      throws_with("too sharply to resolve near u = 0.7"));
  EXPECT_THAT([&] { ClosedForm(line, line, line, {2, 2}); }, throws_with("range of u"));
  EXPECT_THAT([&] { ClosedForm(line, {}, line, {0, 2}); }, throws_with("empty"));
  const ClosedForm form(wave(1, 0), line, line, {0, 2});
  EXPECT_NO_THROW(form.at(0, 2));
  EXPECT_THAT([&] { form.at(0, 2.5); }, throws_with("t = 2.5 is outside"));
  EXPECT_THAT([&] { form.at(1, 0.5); }, throws_with("through s = 1, t = 0.5"));
  EXPECT_THAT([&] { form.at(NAN, 0.5); }, throws_with("not finite"));
}

/// The first component of a field at the base. The closed form gives no second derivative.
Function base_datum(const ClosedForm& form, Field Kinematics::*field) {
  return [=](double t) {
    const Field here = form.at(0, t).*field;
    return Jet{here.value[0], here.d_t[0],
               difference([&](double x) { return (form.at(0, x).*field).d_t[0]; }, t, 2e-3)};
  };
}

TEST(Cauchy, RoundTripReturnsTheFields) {
  Worst values, derivatives;
  for (int seed = 0; seed < 4; ++seed) {
    // C stays within a quarter turn of 0 or π, so υ1 has either sign and never vanishes.
    Random random(seed);
    const Function a = random.function(seed < 2 ? 0.6 : -0.6, 0, 0.2);
    const Function b = random.function(0, 1.2, 0.2);
    const Function c = random.function(pi * seed + random(-0.2, 0.2), 0.7, 0.2);
    const ClosedForm form(a, b, c, random.function(0, 1, 0.2), {-3, 3});
    const Pair start = form.at(0, 0).velocity.value;
    EXPECT_EQ(start[0] < 0, seed % 2 == 1);

    const CauchySolution found = solve_cauchy({base_datum(form, &Kinematics::velocity),
                                               base_datum(form, &Kinematics::angular_velocity),
                                               base_datum(form, &Kinematics::curvature),
                                               start[1],
                                               {-0.8, 0.9}});
    EXPECT_NEAR(found.f(0).value, 0, 1e-14);
    EXPECT_GT(found.f(0).first, 0);
    const ClosedForm recovered(found.a, found.c, found.f, found.range);
    EXPECT_NO_THROW(recovered.at(0, 0.9));
    for (int point = 0; point < 25; ++point) {
      const double s = random(0, 0.5);
      const double t = random(-0.2, 0.3);
      for (const auto field : fields) {
        const Field expected = form.at(s, t).*field;
        const Field actual = recovered.at(s, t).*field;
        values.add(relative_error(across(expected.value), across(actual.value)));
        derivatives.add(relative_error(across(expected.d_s), across(actual.d_s)));
        derivatives.add(relative_error(across(expected.d_t), across(actual.d_t)));
      }
    }
  }
  EXPECT_LT(measured("Cauchy round trip, fields", values.value), 1e-8);
  EXPECT_LT(measured("Cauchy round trip, derivatives", derivatives.value), 1e-8);
}

TEST(Cauchy, SaysWhereTheDataDegenerate) {
  const Function one = wave(1, 0);
  const auto solving = [](const CauchyData& data) { return [=] { solve_cauchy(data); }; };
  EXPECT_THAT(solving({wave(0.3, -1), one, one, 0, {0, 1}}),
              throws_with("the velocity vanishes or is not finite at t = 0.3"));
  // A zero that touches without crossing.
  EXPECT_THAT(solving({one, wave(1, 0, 1, 1), one, 0, {-2, 0}}), throws_with("at t = -1.5708"));
  EXPECT_THAT(solving({one, one, wave(0, 0), 0, {0, 1}}), throws_with("the curvature vanishes"));
  // Here C = π/4 − t.
  EXPECT_THAT(solving({one, one, one, 1, {0, 3}}), throws_with("infinite, at t = 2.35619"));
  EXPECT_THAT(solving({one, one, one, 1, {-1, 0}}), throws_with("infinite, at t = -0.785398"));
  EXPECT_THAT(solving({one, one, one, 1, {1, 2}}), throws_with("contains 0"));
  EXPECT_THAT([&] { solve_cauchy({one, one, one, 0, {0, 1}}).a(5); }, throws_with("u = 5 is outside"));
}  // NOLINT(clang-analyzer-cplusplus.NewDeleteLeaks): it loses track of the matchers' reference counts

}  // namespace
}  // namespace metachron::paper
