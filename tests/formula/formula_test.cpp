#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "formula/batch.hpp"
#include "formula/bounds.hpp"
#include "formula/derivative.hpp"
#include "formula/foresight.hpp"
#include "formula/parser.hpp"

namespace metachron {
namespace {

Formula parsed(const std::string& text) {
  return parse_formula(text, {Variable::t, Variable::s, Variable::x}, {{"k", 3}}).formula;
}

double value_at(const std::string& text, double t) {
  return parsed(text)({{t}});
}

std::string complaint_about(const std::string& text) {
  try {
    parsed(text);
  } catch (const BadFormula& fault) {
    return fault.what();
  }
  return "none";
}

/// Of all operations, or only of those that are smooth.
std::string random_formula(std::mt19937& random, int depth, bool smooth) {
  const std::array leaves{"t", "s", "x", "0.7", "k", "-1.3"};
  const std::array forms{"({0} + {1})",
                         "({0} - {1})",
                         "({0} * {1})",
                         "({0} / (2 + {1}^2))",
                         "sin({0})",
                         "cos({0})",
                         "exp(-{0}^2)",
                         "tanh({0})",
                         "atan({0})",
                         "erf({0})",
                         "sqrt(1 + {0}^2)",
                         "log(2 + sin({0}))",
                         "log10(2 + cos({0}))",
                         "({0})^3",
                         "(2 + cos({0}))^sin({1})",
                         "asin(sin({0}) / 2)",
                         "acos(cos({0}) / 2)",
                         "tan(sin({0}))",
                         "sinh(sin({0}))",
                         "cosh(sin({0}))",
                         "atan2({0}, 2 + sin({1}))",
                         "abs({0})",
                         "min({0}, {1})",
                         "max({0}, {1})",
                         "({0} / {1})",
                         "tan({0})",
                         "floor({0})",
                         "ceil({0})",
                         "sign({0})",
                         "mod({0}, 0.4)",
                         "mod({0}, {1})",
                         "atan2({0}, {1})",
                         "({0} < {1})",
                         "({0} >= {1} ? {1} : 2)",
                         "({0} > 0 && {1} > 0)",
                         "({0} > 0 || {1} == 0.7)",
                         "pow({0}, {1})",
                         "sqrt({0})",
                         "({0})^-2"};
  constexpr std::size_t smooth_forms = 21;
  if (depth == 0) return fmt::format("({})", leaves[random() % leaves.size()]);
  const char* form = forms[random() % (smooth ? smooth_forms : forms.size())];
  const std::string first = random_formula(random, depth - 1, smooth);
  return fmt::format(fmt::runtime(form), first,
                     random_formula(random, static_cast<int>(random() % depth), smooth));
}

FormulaPoint random_point(std::mt19937& random) {
  FormulaPoint point;
  for (double& value : point.values) value = std::uniform_real_distribution(-2.0, 2.0)(random);
  return point;
}

TEST(Formula, FollowsTheRulesOfArithmetic) {
  for (const auto& [text, value] : std::map<std::string, double>{{"1 + 2 * t", 5},
                                                                 {"-t^2", -4},
                                                                 {"t^3^2", 512},
                                                                 {"2^-t", 0.25},
                                                                 {"8 / t / 2", 2},
                                                                 {"1 - t - 3", -4},
                                                                 {"+k * -t", -6},
                                                                 {"cos (pi * t)", 1},
                                                                 {"1.5e1 + .5", 15.5},
                                                                 {"mod(-t, 3)", 1},
                                                                 {"log(exp(t))", 2},
                                                                 {"t != 2", 0},
                                                                 {"t > 1 && t <= 2", 1},
                                                                 {"t < 1 ? 5 : t < 3 ? 6 : 7", 6},
                                                                 {"t > 1 ? (t > 3 ? 1 : 2) + 10 : 3", 12},
                                                                 {"max(t, min(5, k))\n+ 1", 4},
                                                                 {"t < 3 ? 1 : sqrt(t - 3)", 1}})
    EXPECT_DOUBLE_EQ(value_at(text, 2), value) << text;
  EXPECT_TRUE(parsed("2 * k + sin(0)").equals(6));
}

TEST(Formula, LetsNoComparisonHideWhatIsNotANumber) {
  for (const char* text : {"sqrt(-t) > 0", "min(1, sqrt(-t))", "max(sqrt(-t), 1)", "log(-t) ? 1 : 2",
                           "sqrt(-t)^0", "sign(log(-t))"})
    EXPECT_TRUE(std::isnan(value_at(text, 1))) << text;
}

TEST(Formula, NamesThePlaceOfAFault) {
  for (const auto& [text, start] :
       std::map<std::string, std::string>{{"2 * q + 1", "5: q is unknown"},
                                          {"1 + sinn(t)", "5: sinn is unknown"},
                                          {"t * phi", "5: phi has no meaning"},
                                          {"sin(t", "4: this bracket is never"},
                                          {"t)", "2: this bracket closes"},
                                          {"t ** 2", "3: a power"},
                                          {"t = 2", "3: a formula assigns"},
                                          {"1,5", "2: a comma"},
                                          {"2 t", "3: an operator is missing"},
                                          {"t +", "4: it ends"},
                                          {" ", "1: it is empty"},
                                          {"\"t\"", "1: that character"},
                                          {"1 + sin t", "5: sin needs"},
                                          {"1 + min(t)", "5: min has the wrong"},
                                          {"t * / 2", "5: that is out of place"},
                                          {"t ? 1", "3: write a choice"},
                                          {"rnd()", "1: rnd is unknown"},
                                          {std::string(33, '(') + "t", "33: brackets"},
                                          {std::string(1001, '1'), "1001: it is over"}})
    EXPECT_THAT(complaint_about(text), testing::StartsWith("at character " + start)) << text;
}

TEST(Formula, RefusesOrReadsAnyText) {
  std::mt19937 random(1);
  const std::array pieces{"t", "1", "e", ".", "+", "-", "*", "^", "(",    ")",    ",",
                          "?", ":", "<", "=", "!", "&", "|", " ", "sin(", "min(", "k"};
  int read = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string text;
    for (auto count = 1 + random() % 7; count > 0; --count) text += pieces[random() % pieces.size()];
    const std::string complaint = complaint_about(text);
    read += complaint == "none" ? 1 : 0;
    EXPECT_TRUE(complaint == "none" || complaint.starts_with("at character")) << text;
  }
  EXPECT_GT(read, 100);
}

TEST(Formula, GivesTheSameOnAGridAndStaysWithinItsBounds) {
  std::mt19937 random(2);
  constexpr Index rows = 40, lanes = 3;
  for (int trial = 0; trial < 600; ++trial) {
    const std::string text = random_formula(random, 3, false);
    const Formula formula = parsed(text);
    FormulaPoint point = random_point(random);
    const double width = std::pow(10, -static_cast<int>(random() % 3));
    std::vector<double> arclengths(rows), times(lanes), values(rows * lanes);
    for (Index i = 0; i < rows; ++i) arclengths[i] = point[Variable::s] + width * i / rows;
    for (Index i = 0; i < lanes; ++i) times[i] = point[Variable::t] + width * i / lanes;
    ByVariable<Strided> inputs;
    inputs[Variable::s] = {arclengths.data(), 1, 0};
    inputs[Variable::t] = {times.data(), 0, 1};
    inputs[Variable::x] = {&point[Variable::x]};
    evaluate_batch(formula, inputs, rows, lanes, values.data());

    FormulaBox box = box_of(point);
    box[Variable::s].high += width;
    box[Variable::t].high += width;
    std::vector<Interval> bounds(formula.nodes().size());
    bound_nodes(formula, box, bounds);
    for (Index i = 0; i < rows * lanes; ++i) {
      point[Variable::s] = arclengths[i / lanes];
      point[Variable::t] = times[i % lanes];
      ASSERT_THAT(values[i], testing::NanSensitiveDoubleEq(formula(point))) << text;
      const double slack = 1e-12 * (1 + std::abs(values[i]));
      ASSERT_FALSE(values[i] < bounds.back().low - slack || values[i] > bounds.back().high + slack) << text;
    }
  }
}

TEST(Formula, HasTheDerivativeThatDifferencesGive) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = trial > 0 ? random_formula(random, 2, true)
                                       : "abs(x) + min(x, 9) * max(x^2, -1) + (x < 9 ? mod(3 * x, 50) : 0)";
    const Formula formula = parsed(text);
    const FormulaPoint point = random_point(random);
    FormulaPoint before = point, after = point;
    before[Variable::x] -= 1e-6;
    after[Variable::x] += 1e-6;
    const double slope = (formula(after) - formula(before)) / 2e-6;
    EXPECT_NEAR(derivative(formula, Variable::x)(point), slope, 1e-7 * (1 + std::abs(slope))) << text;
  }
}

TEST(Formula, HasARangeThatDependsOnTheEndOnlyIfItMust) {
  const auto most = [](const char* text, double end) {
    return range_of(parsed(text), {{Interval{0, end}, {0, 2}}}).high;
  };
  EXPECT_EQ(most("s * sin(t) * (t > 5)", 1), 2);
  EXPECT_NEAR(most("t * exp(-t)", 0.01), std::exp(-1), 0.1);
  EXPECT_DOUBLE_EQ(most("3 * t", 7), 21);
  EXPECT_NEAR(most("sin(t) / t", 7), 1, 1e-3);
}

/// Steps that double unless they are cut, as under a load that error control does not feel.
std::pair<double, int> highest_seen(const std::string& text) {
  const Formula formula = parsed(text);
  double highest = 0, step = 1e-3;
  int steps = 0;
  for (double time = 0; time < 1; ++steps) {
    const double end = next_look(formula, {{time}}, std::min(time + 2 * step, 1.0));
    step = end - std::exchange(time, end);
    highest = std::max(highest, formula({{time}}));
  }
  return {highest, steps};
}

TEST(Foresight, FindsAPulseHoweverItIsWritten) {
  std::mt19937 random(4);
  for (const char* form :
       {"exp(-((t - {0}) / {1})^2)", "t > {0} && t < {0} + {1}", "(t > {0}) - (t > {0} + {1})",
        "abs(t - {0}) < {1} ? 1 : 0", "max(0, 1 - abs(t - {0}) / {1})", "1 / (1 + ((t - {0}) / {1})^2)",
        "(tanh(9 * (t - {0}) / {1}) - tanh(9 * (t - {0} - {1}) / {1})) / 2", "mod(t + {0}, 1) < {1}",
        "1 / cosh((t - {0}) / {1})", "(t > {0}) * (t < {0} + {1}) * sin(pi * (t - {0}) / {1})",
        "exp(-(t - {0}) * (t - {0}) / {1}^2)", "min((t > {0}) * 2, exp(({0} - t) / {1}))"}) {
    for (const double width : {1e-3, 1e-6}) {
      const std::string text =
          fmt::format(fmt::runtime(form), std::uniform_real_distribution(0.1, 0.9)(random), width);
      const auto [highest, steps] = highest_seen(text);
      EXPECT_GT(highest, 0.8) << text;
      EXPECT_LT(steps, 150) << text;
    }
  }
}

TEST(Foresight, FollowsAnOscillationAndLeavesTheRestAlone) {
  for (const char* text :
       {"sin(2 * pi * 100 * t)", "1000 + t + 1e-3 * cos(2 * pi * 100 * t)", "sin(2 * pi * 100 * t)^2"})
    EXPECT_THAT(highest_seen(text).second, testing::AllOf(testing::Ge(799), testing::Le(810))) << text;
  for (const char* text : {"t", "t - t", "1 - exp(-t)", "t > 0.5", "t * exp(-t)"})
    EXPECT_LE(highest_seen(text).second, 10) << text;
}

TEST(Formula, AChainOfComparisonsHoldsIfEachDoes) {
  for (const double t : {-1.0, 0.0, 0.5, 1.0, 1.5, 2.0, 4.0}) {
    const std::vector<std::pair<const char*, bool>> cases{
        {"1 < t < 2", 1 < t && t < 2},
        {"k >= 2 * t > 0.5", 3 >= 2 * t && 2 * t > 0.5},
        {"-2 < -t <= -(1) < t", -2 < -t && -t <= -1},
        {"0 <= t < 1 || (1.5 < t <= k)", (0 <= t && t < 1) || (1.5 < t && t <= 3)},
        {"2 == t == 2", t == 2},
        {"(1 < t) < 1", !(1 < t)},
        {"(t > 0) != (t > 1)", (t > 0) != (t > 1)},
        {"abs(t < 1) < 0.5", !(t < 1)},
        {"t < 1 == 0", !(t < 1)}};
    for (const auto& [text, holds] : cases)
      EXPECT_EQ(value_at(text, t), holds ? 1 : 0) << text << " at " << t;
  }
}

}  // namespace
}  // namespace metachron
