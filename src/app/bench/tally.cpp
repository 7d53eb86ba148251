#include "app/bench/tally.hpp"

#include <map>
#include <string_view>
#include <tuple>
#include <vector>

namespace metachron {
namespace {

struct Graph {
  using Operation = std::tuple<char, int, int>;

  int add(const Operation& operation) {
    operations.push_back(operation);
    return static_cast<int>(operations.size()) - 1;
  }
  template <class Key>
  int find_or_add(std::map<Key, int>& known, const Key& key, const Operation& operation) {
    const auto found = known.find(key);
    return found != known.end() ? found->second : known[key] = add(operation);
  }

  std::vector<Operation> operations{{' ', 0, 0}};
  std::map<Operation, int> repeats;
  std::map<double, int> constants;
  std::map<const double*, int> memory;
};

Graph& graph() {
  static Graph recorded;
  return recorded;
}

}  // namespace

Tally::Tally(double constant)
    : value(constant), node(graph().find_or_add(graph().constants, constant, {' ', 0, 0})) {}

Tally Tally::load(const double* place) {
  return {*place, graph().find_or_add(graph().memory, place, {' ', 0, 0})};
}

void Tally::store(double* place) const {
  *place = value;
  graph().memory[place] = node;
}

int Tally::record(char operation, int left, int right) {
  if ((operation == '+' || operation == '*') && left > right) std::swap(left, right);
  const Graph::Operation key{operation, left, right};
  return graph().find_or_add(graph().repeats, key, key);
}

double Tally::take_count() {
  std::vector<bool> used(graph().operations.size());
  for (const auto& [place, stored] : graph().memory) used[stored] = true;
  double count = 0;
  for (std::size_t i = used.size(); i-- > 0;) {
    if (!used[i]) continue;
    const auto [operation, left, right] = graph().operations[i];
    used[left] = used[right] = true;
    if (std::string_view("+-*/").find(operation) != std::string_view::npos) ++count;
  }
  graph() = {};
  return count;
}

}  // namespace metachron
