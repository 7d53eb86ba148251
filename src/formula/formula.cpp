#include "formula/formula.hpp"

#include <algorithm>

namespace metachron {
namespace {

using Nodes = std::vector<Formula::Node>;

/// Appends those of a formula's nodes that are new, and returns the place of its last.
int merge_into(Nodes& nodes, const Formula& formula) {
  std::vector<int> places;
  for (Formula::Node node : formula.nodes()) {
    for (int& operand : node.operands) operand = operand_count(node.operation) > 0 ? places[operand] : 0;
    places.push_back(static_cast<int>(std::ranges::find(nodes, node) - nodes.begin()));
    if (places.back() == std::ssize(nodes)) nodes.push_back(node);
  }
  return places.back();
}

}  // namespace

Formula::Formula(double constant)
    : nodes_(std::make_shared<Nodes>(1, Node{.operation = Operation::constant, .value = constant})) {}

Formula::Formula(Variable variable)
    : nodes_(std::make_shared<Nodes>(
          1, Node{Operation::variable, {}, static_cast<double>(variable), {variable}})) {}

Formula::Formula(Operation operation, std::initializer_list<Formula> operands) {
  const Formula* operand = operands.begin();
  if (operation == Operation::select && operand[0].is_constant() && !std::isnan(operand[0]({}))) {
    *this = operand[operand[0].equals(0) ? 2 : 1];
    return;
  }
  Nodes nodes;
  Node whole{operation};
  for (std::size_t i = 0; i < 3; ++i) {
    whole.operands[i] = i < operands.size() ? merge_into(nodes, operand[i]) : whole.operands[0];
    whole.uses.add(nodes[whole.operands[i]].uses);
  }
  // A square is quicker, and known not to be negative.
  if ((operation == Operation::power && operand[1].equals(2)) ||
      (operation == Operation::multiply && whole.operands[0] == whole.operands[1])) {
    *this = Formula(Operation::square, {operand[0]});
    return;
  }
  nodes.push_back(whole);
  nodes_ = std::make_shared<Nodes>(std::move(nodes));
  if (is_constant()) *this = Formula((*this)({}));
}

void Formula::evaluate_nodes(const FormulaPoint& point, std::span<double> values) const {
  auto value = values.begin();
  for (const Node& node : *nodes_) {
    const auto [a, b, c] = node.operands;
    *value++ = node.operation == Operation::constant ? node.value
               : node.operation == Operation::variable
                   ? point[node.variable()]
                   : apply(node.operation, values[a], values[b], values[c]);
  }
}

double Formula::operator()(const FormulaPoint& point) const {
  if (is_constant() && nodes_->size() == 1) return nodes_->front().value;
  std::array<double, 64> few;
  std::vector<double> many(nodes_->size() > few.size() ? nodes_->size() : 0);
  const std::span<double> values = many.empty() ? std::span<double>(few) : many;
  evaluate_nodes(point, values);
  return values[nodes_->size() - 1];
}

Variables variables_of(const Formulas& formulas) {
  Variables all;
  for (const Formula& formula : formulas) all.add(formula.uses());
  return all;
}

Triple value_of(const Formulas& formulas, const FormulaPoint& point) {
  return {formulas[0](point), formulas[1](point), formulas[2](point)};
}

}  // namespace metachron
