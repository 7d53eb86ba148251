#pragma once

#include <cmath>

namespace metachron {

/// A number that does for one lane what Lanes does, and records how it was computed.
struct Tally {
  struct Mask {
    bool value;
    int node;

    Mask operator&(const Mask& b) const { return {value && b.value, record('&', node, b.node)}; }
    Mask operator!() const { return {!value, node}; }
    bool any() const { return value; }
  };
  static constexpr int width = 1;

  double value;
  int node;

  Tally() = default;
  Tally(double constant);
  Tally(double result, int origin) : value(result), node(origin) {}

  static Tally load(const double* place);
  void store(double* place) const;

  /// Forgets all that was recorded, and returns how many arithmetic operations led to a stored value.
  static double take_count();

  using Arg = const Tally&;
  friend Tally operator+(Arg a, Arg b) { return {a.value + b.value, record('+', a.node, b.node)}; }
  friend Tally operator-(Arg a, Arg b) { return {a.value - b.value, record('-', a.node, b.node)}; }
  friend Tally operator*(Arg a, Arg b) { return {a.value * b.value, record('*', a.node, b.node)}; }
  friend Tally operator/(Arg a, Arg b) { return {a.value / b.value, record('/', a.node, b.node)}; }
  friend Mask operator<(Arg a, Arg b) { return {a.value < b.value, record('<', a.node, b.node)}; }
  friend Mask operator>(Arg a, Arg b) { return b < a; }
  friend Tally select(const Mask& mask, Arg yes, Arg no) {
    return {mask.value ? yes.value : no.value, record('?', mask.node, record(':', yes.node, no.node))};
  }
  friend Tally min(Arg a, Arg b) { return select(a < b, a, b); }
  friend Tally max(Arg a, Arg b) { return select(a < b, b, a); }
  friend Tally reciprocal(Arg a) { return 1 / a; }
  friend Tally sqrt(Arg a) { return {std::sqrt(a.value), record('r', a.node, 0)}; }
  friend Tally ceil(Arg a) { return {std::ceil(a.value), record('u', a.node, 0)}; }
  friend Tally sin(Arg a) { return {std::sin(a.value), record('s', a.node, 0)}; }
  friend Tally cos(Arg a) { return {std::cos(a.value), record('c', a.node, 0)}; }
  friend Tally exp(Arg a) { return {std::exp(a.value), record('e', a.node, 0)}; }
  friend Tally dot(Arg a, Arg b) { return a * b; }

  /// The node of an operation; the same one if it has been done before.
  static int record(char operation, int left, int right);
};

}  // namespace metachron
