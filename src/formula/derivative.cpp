#include "formula/derivative.hpp"

namespace metachron {
namespace {

using FormulaArg = const Formula&;

Formula operator+(FormulaArg a, FormulaArg b) {
  return a.equals(0) ? b : b.equals(0) ? a : Formula(Operation::add, {a, b});
}
Formula operator-(FormulaArg a, FormulaArg b) {
  return b.equals(0) ? a : Formula(Operation::subtract, {a, b});
}
Formula operator*(FormulaArg a, FormulaArg b) {
  if (a.equals(0) || b.equals(0)) return 0;
  return a.equals(1) ? b : b.equals(1) ? a : Formula(Operation::multiply, {a, b});
}
Formula operator/(FormulaArg a, FormulaArg b) {
  return a.equals(0) ? a : Formula(Operation::divide, {a, b});
}

/// Of f, whose operands are `x` and have the derivatives `slopes`.
Formula chain_rule(Operation operation, FormulaArg f, const Formulas& x, const Formulas& slopes) {
  using enum Operation;
  const Formula &a = x[0], &b = x[1], &da = slopes[0], &db = slopes[1];
  const auto of = [](Operation function, FormulaArg argument) { return Formula(function, {argument}); };
  // clang-format off
  switch (operation) {
    case negate: return 0 - da;
    case square: return 2 * a * da;
    case sqrt: return da / (2 * f);
    case abs: return of(sign, a) * da;
    case exp: return f * da;
    case log: return da / a;
    case log10: return da / (std::numbers::ln10 * a);
    case erf: return 2 * std::numbers::inv_sqrtpi * of(exp, 0 - a * a) * da;
    case sin: return of(cos, a) * da;
    case cos: return 0 - of(sin, a) * da;
    case tan: return (1 + f * f) * da;
    case asin: return da / of(sqrt, 1 - a * a);
    case acos: return 0 - da / of(sqrt, 1 - a * a);
    case atan: return da / (1 + a * a);
    case sinh: return of(cosh, a) * da;
    case cosh: return of(sinh, a) * da;
    case tanh: return (1 - f * f) * da;
    case add: return da + db;
    case subtract: return da - db;
    case multiply: return da * b + a * db;
    case divide: return (da - f * db) / b;
    case power: return b * Formula(power, {a, b - 1}) * da + f * of(log, a) * db;
    case mod: return da - of(floor, a / b) * db;
    case atan2: return (b * da - a * db) / (a * a + b * b);
    case min: return {select, {Formula(less, {a, b}), da, db}};
    case max: return {select, {Formula(less, {a, b}), db, da}};
    case select: return {select, {a, db, slopes[2]}};
    default: return 0;
  }
  // clang-format on
}

}  // namespace

Formula derivative(const Formula& formula, Variable by) {
  if (!formula.uses().meets({by})) return 0;
  std::vector<Formula> parts, slopes;
  for (const Formula::Node& node : formula.nodes()) {
    const Operation operation = node.operation;
    const int count = operand_count(operation);
    const bool varies = node.uses.meets({by});
    if (count == 0) {
      parts.push_back(operation == Operation::constant ? Formula(node.value) : Formula(node.variable()));
      slopes.emplace_back(varies ? 1 : 0);
      continue;
    }
    const auto [a, b, c] = node.operands;
    const Formulas x{parts[a], parts[b], parts[c]};
    parts.push_back(count == 1   ? Formula(operation, {x[0]})
                    : count == 2 ? Formula(operation, {x[0], x[1]})
                                 : Formula(operation, {x[0], x[1], x[2]}));
    slopes.push_back(varies ? chain_rule(operation, parts.back(), x, {slopes[a], slopes[b], slopes[c]}) : 0);
  }
  return slopes.back();
}

}  // namespace metachron
