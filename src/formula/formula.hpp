#pragma once

#include <initializer_list>
#include <memory>
#include <span>
#include <vector>

#include "formula/operations.hpp"
#include "support/types.hpp"

namespace metachron {

/// The time, the arclength, the root's place, the point's place, the beat's phase in radians, and the
/// root's height.
enum class Variable { t, s, x0, y0, x, y, z, phi, z0 };
inline constexpr std::array variable_names{"t", "s", "x0", "y0", "x", "y", "z", "phi", "z0"};

/// Something for each variable.
template <class Value>
struct ByVariable {
  std::array<Value, variable_names.size()> values{};

  Value& operator[](Variable variable) { return values[static_cast<std::size_t>(variable)]; }
  const Value& operator[](Variable variable) const { return values[static_cast<std::size_t>(variable)]; }
};
using FormulaPoint = ByVariable<double>;

/// Of a rod with this root, at the arclength s, which lies at `place`.
inline FormulaPoint point_of_rod(double time, const Triple& root, double s, const Triple& place) {
  return {{time, s, root[0], root[1], place[0], place[1], place[2], 0, root[2]}};
}

/// A set of variables.
struct Variables {
  unsigned bits = 0;

  constexpr Variables() = default;
  constexpr Variables(std::initializer_list<Variable> members) {
    for (const Variable member : members) bits |= 1U << static_cast<unsigned>(member);
  }
  constexpr bool meets(Variables other) const { return (bits & other.bits) != 0; }
  constexpr void add(Variables other) { bits |= other.bits; }
  bool operator==(const Variables&) const = default;
};

inline constexpr Variables of_time{Variable::t}, of_root{Variable::x0, Variable::y0, Variable::z0},
    of_point{Variable::x, Variable::y, Variable::z},
    along_the_rod{Variable::s, Variable::x, Variable::y, Variable::z},
    of_place{Variable::s, Variable::x0, Variable::y0, Variable::z0, Variable::x, Variable::y, Variable::z};

/// Arithmetic on the variables. What is constant is worked out as it is built, and copies are cheap.
class Formula {
 public:
  struct Node {
    Operation operation;
    std::array<int, 3> operands{};  ///< earlier nodes; those that it lacks repeat the first
    double value = 0;               ///< of a constant, or the number of a variable
    Variables uses{};

    Variable variable() const { return static_cast<Variable>(static_cast<int>(value)); }
    bool operator==(const Node&) const = default;
  };

  Formula(double constant = 0);
  explicit Formula(Variable variable);
  Formula(Operation operation, std::initializer_list<Formula> operands);

  /// Each comes after its operands, and the last is the whole.
  std::span<const Node> nodes() const { return *nodes_; }
  Variables uses() const { return nodes_->back().uses; }
  bool is_constant() const { return uses() == Variables{}; }
  bool equals(double constant) const { return is_constant() && nodes_->back().value == constant; }

  double operator()(const FormulaPoint& point) const;
  /// Gives the value of every node.
  void evaluate_nodes(const FormulaPoint& point, std::span<double> values) const;

  bool operator==(const Formula& other) const { return *nodes_ == *other.nodes_; }

 private:
  std::shared_ptr<const std::vector<Node>> nodes_;
};

using Formulas = std::array<Formula, 3>;

Variables variables_of(const Formulas& formulas);
Triple value_of(const Formulas& formulas, const FormulaPoint& point);

}  // namespace metachron
