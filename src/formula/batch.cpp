#include "formula/batch.hpp"

#include <algorithm>
#include <utility>

namespace metachron {
namespace {

template <Operation operation>
__attribute__((flatten)) void apply_on_grid(std::array<Strided, 3> x, Index rows, Index lanes, double* out) {
  for (Index row = 0; row < rows; ++row) {
    for (Index lane = 0; lane < lanes; ++lane)
      *out++ = apply(operation, x[0].at(row, lane), x[1].at(row, lane), x[2].at(row, lane));
  }
}

template <int... numbers>
constexpr auto loops_of(std::integer_sequence<int, numbers...> /*all*/) {
  return std::array{&apply_on_grid<static_cast<Operation>(numbers)>...};
}

constexpr auto grid_loops =
    loops_of(std::make_integer_sequence<int, static_cast<int>(Operation::select) + 1>());

Strided apply_node(Operation operation, const std::array<Strided, 3>& x, Index rows, Index lanes,
                   double* out) {
  const bool by_row = (x[0].row_stride | x[1].row_stride | x[2].row_stride) != 0;
  const bool by_lane = (x[0].lane_stride | x[1].lane_stride | x[2].lane_stride) != 0;
  const Index width = by_lane ? lanes : 1;
  grid_loops[static_cast<std::size_t>(operation)](x, by_row ? rows : 1, width, out);
  return {out, by_row ? width : 0, by_lane ? 1 : 0};
}

}  // namespace

void evaluate_batch(const Formula& formula, const ByVariable<Strided>& inputs, Index rows, Index lanes,
                    double* values) {
  const Index block = std::min<Index>(rows, 32);
  const std::span nodes = formula.nodes();
  thread_local std::vector<double> scratch;
  thread_local std::vector<Strided> results;
  scratch.resize(std::max(scratch.size(), nodes.size() * block * lanes));
  results.resize(std::max(results.size(), nodes.size()));
  for (Index first = 0; first < rows; first += block) {
    const Index count = std::min(block, rows - first);
    for (Index i = 0; i < std::ssize(nodes); ++i) {
      const Formula::Node& node = nodes[i];
      const auto [a, b, c] = node.operands;
      if (node.operation == Operation::constant) {
        results[i] = {&node.value};
      } else if (node.operation == Operation::variable) {
        results[i] = inputs[node.variable()];
        results[i].first += first * results[i].row_stride;
      } else {
        results[i] = apply_node(node.operation, {results[a], results[b], results[c]}, count, lanes,
                                &scratch[i * block * lanes]);
      }
    }
    const Strided whole = results[nodes.size() - 1];
    for (Index row = 0; row < count; ++row) {
      for (Index lane = 0; lane < lanes; ++lane) *values++ = whole.at(row, lane);
    }
  }
}

}  // namespace metachron
