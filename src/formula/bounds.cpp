#include "formula/bounds.hpp"

#include <algorithm>
#include <limits>

#include "support/random.hpp"

namespace metachron {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr Interval any_number{-endless, endless};

Interval hull(const Interval& a, const Interval& b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

bool holds_zero(const Interval& a) {
  return a.low <= 0 && a.high >= 0;
}

Interval magnitude(const Interval& a) {
  return {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high)};
}

Interval within(const Interval& a, double least, double most) {
  return {std::clamp(a.low, least, most), std::clamp(a.high, least, most)};
}

/// Of an operation that is monotonic in each operand.
Interval at_corners(Operation operation, const Interval& a, const Interval& b = {}) {
  Interval result{endless, -endless};
  for (int corner = 0; corner < 2 * operand_count(operation); ++corner) {
    double value = apply(operation, corner % 2 == 0 ? a.low : a.high, corner < 2 ? b.low : b.high, 0);
    if (std::isnan(value) && operation != Operation::multiply) return any_number;
    if (std::isnan(value)) value = 0;
    result = hull(result, {value, value});
  }
  return result;
}

/// Whether the interval holds `offset` plus a whole number of periods.
bool passes(const Interval& a, double offset, double period) {
  return !(a.width() < period) ||
         std::floor((a.high - offset) / period) > std::floor((a.low - offset) / period);
}

Interval bound_wave(Operation operation, const Interval& a) {
  const double crest = operation == Operation::sin ? pi / 2 : 0;
  const Interval ends = at_corners(operation, a);
  return {passes(a, crest + pi, two_pi) ? -1 : ends.low, passes(a, crest, two_pi) ? 1 : ends.high};
}

Interval bound_power(const Interval& a, const Interval& b) {
  if (b.width() > 0 || b.low != std::floor(b.low))
    return at_corners(Operation::power, within(a, 0, endless), b);
  if (std::fmod(b.low, 2) == 0) return at_corners(Operation::power, magnitude(a), b);
  return b.low < 0 && holds_zero(a) ? any_number : at_corners(Operation::power, a, b);
}

Interval bound_mod(const Interval& a, const Interval& b) {
  if (b.width() > 0 || passes(a, 0, std::abs(b.low))) return hull(b, {0, 0});
  return at_corners(Operation::mod, a, b);
}

Interval bound_operation(Operation operation, const Interval& a, const Interval& b, const Interval& c) {
  using enum Operation;
  // clang-format off
  switch (operation) {
    case square: case abs: case cosh: return at_corners(operation, magnitude(a));
    case sqrt: case log: case log10: return at_corners(operation, within(a, 0, endless));
    case asin: case acos: return at_corners(operation, within(a, -1, 1));
    case sin: case cos: return bound_wave(operation, a);
    case tan: return passes(a, pi / 2, pi) ? any_number : at_corners(operation, a);
    case divide: return holds_zero(b) ? any_number : at_corners(operation, a, b);
    case power: return bound_power(a, b);
    case mod: return bound_mod(a, b);
    case atan2: return holds_zero(a) && b.low <= 0 ? Interval{-pi, pi} : at_corners(operation, a, b);
    case equal: return a.width() + b.width() > 0 ? Interval{0, a.low <= b.high && b.low <= a.high ? 1.0 : 0.0}
                                                 : at_corners(operation, a, b);
    case both: case either: return at_corners(operation, magnitude(a), magnitude(b));
    case select: return !holds_zero(a) ? b : a.width() == 0 ? c : hull(b, c);
    default: return at_corners(operation, a, b);
  }
  // clang-format on
}

Interval bound_whole(const Formula& formula, const FormulaBox& box) {
  std::vector<Interval> bounds(formula.nodes().size());
  bound_nodes(formula, box, bounds);
  return bounds.back();
}

Interval sampled_range(const Formula& formula, const FormulaBox& box) {
  constexpr Index samples = 1000;
  Interval range;
  for (Index sample = 0; sample < samples; ++sample) {
    FormulaPoint point;
    for (Index v = 0; v < std::ssize(point.values); ++v)
      point.values[v] = std::lerp(box.values[v].low, box.values[v].high, uniform_random(0, sample, v));
    if (const double value = formula(point); std::isfinite(value)) range = hull(range, {value, value});
  }
  return range;
}

}  // namespace

FormulaBox box_of(const FormulaPoint& point) {
  FormulaBox box;
  std::ranges::transform(point.values, box.values.begin(), [](double value) {
    return Interval{value, value};
  });
  return box;
}

void bound_nodes(const Formula& formula, const FormulaBox& box, std::span<Interval> bounds) {
  auto bound = bounds.begin();
  for (const Formula::Node& node : formula.nodes()) {
    const auto [a, b, c] = node.operands;
    *bound++ = node.operation == Operation::constant ? Interval{node.value, node.value}
               : node.operation == Operation::variable
                   ? box[node.variable()]
                   : bound_operation(node.operation, bounds[a], bounds[b], bounds[c]);
  }
}

Interval range_of(const Formula& formula, FormulaBox box) {
  const Interval times = box[Variable::t];
  const auto over = [&](double from, double to) {
    box[Variable::t] = {from, to};
    return bound_whole(formula, box);
  };
  if (const Interval forever = over(0, endless); forever.is_finite()) return forever;

  // Pieces of a quarter of an octave, for times in any units. What still grows in the last octaves has no
  // bound.
  constexpr int last_piece = 280;
  const auto edge = [](int piece) { return piece < -last_piece ? 0 : std::exp2(piece / 4.0); };
  Interval range{endless, -endless}, earlier;
  for (int piece = -last_piece; piece <= last_piece; ++piece) {
    range = hull(range, over(edge(piece - 1), edge(piece)));
    if (piece == last_piece / 2) earlier = range;
  }
  if (range.is_finite() && range.width() <= 1.01 * earlier.width()) return range;

  constexpr int pieces = 256;
  range = {endless, -endless};
  for (int piece = 0; piece < pieces; ++piece)
    range = hull(range, over(times.high * piece / pieces, times.high * (piece + 1) / pieces));
  box[Variable::t] = times;
  return range.is_finite() ? range : sampled_range(formula, box);
}

}  // namespace metachron
