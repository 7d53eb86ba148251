#pragma once

#include <cmath>

namespace metachron {

/// What a node of a formula does. Truth is 1, and falsehood 0.
enum class Operation {
  // clang-format off
  constant, variable,
  negate, square, sqrt, abs, exp, log, log10, erf, sign, floor, ceil,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh,
  add, subtract, multiply, divide, power, mod, atan2, min, max, less, at_most, equal, both, either,
  select
  // clang-format on
};

constexpr int operand_count(Operation operation) {
  return operation < Operation::negate   ? 0
         : operation < Operation::add    ? 1
         : operation < Operation::select ? 2
                                         : 3;
}

/// A value that is not a number spreads to all that depends on it, through comparisons too.
inline double apply(Operation operation, double a, double b, double c) {
  const auto unless_unknown = [&](double value) { return std::isunordered(a, b) ? NAN : value; };
  const auto truth = [&](bool holds) { return unless_unknown(holds ? 1 : 0); };
  // clang-format off
  switch (operation) {
    case Operation::negate: return -a;
    case Operation::square: return a * a;
    case Operation::sqrt: return std::sqrt(a);
    case Operation::abs: return std::abs(a);
    case Operation::exp: return std::exp(a);
    case Operation::log: return std::log(a);
    case Operation::log10: return std::log10(a);
    case Operation::erf: return std::erf(a);
    case Operation::sign: return a > 0 ? 1 : a < 0 ? -1 : a;
    case Operation::floor: return std::floor(a);
    case Operation::ceil: return std::ceil(a);
    case Operation::sin: return std::sin(a);
    case Operation::cos: return std::cos(a);
    case Operation::tan: return std::tan(a);
    case Operation::asin: return std::asin(a);
    case Operation::acos: return std::acos(a);
    case Operation::atan: return std::atan(a);
    case Operation::sinh: return std::sinh(a);
    case Operation::cosh: return std::cosh(a);
    case Operation::tanh: return std::tanh(a);
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::power: return unless_unknown(std::pow(a, b));
    case Operation::mod: return a - b * std::floor(a / b);
    case Operation::atan2: return std::atan2(a, b);
    case Operation::min: return unless_unknown(a < b ? a : b);
    case Operation::max: return unless_unknown(a < b ? b : a);
    case Operation::less: return truth(a < b);
    case Operation::at_most: return truth(a <= b);
    case Operation::equal: return truth(a == b);
    case Operation::both: return a == 0 ? 0 : truth(b != 0);
    case Operation::either: return std::abs(a) > 0 ? 1 : truth(b != 0);
    case Operation::select: return std::isnan(a) ? a : a != 0 ? b : c;
    case Operation::constant: case Operation::variable: break;
  }
  // clang-format on
  return NAN;
}

}  // namespace metachron
