#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <tuple>

#include "deck/csv.hpp"
#include "deck/limits.hpp"
#include "deck/tables.hpp"

namespace metachron::deck {
namespace {

// The limit on a table's size keeps its rows within 32 bits, and within the limit on rods.
using Row = std::uint32_t;
static_assert(max_table_bytes <= max_rods);

constexpr std::array<Column, 6> columns{{{"x", true},
                                         {"y", true},
                                         {"z"},
                                         {"direction", false, "degrees"},
                                         {"phase", false, "cycles"},
                                         {"frequency"}}};

void report_shared_roots(const std::vector<Root>& roots, const std::vector<Row>& lines,
                         const std::string& source, Problems& problems) {
  std::vector<Row> order(roots.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Row a, Row b) {
    return std::tie(roots[a].y, roots[a].x) < std::tie(roots[b].y, roots[b].x);
  });
  for (std::size_t i = 1, first = 0; i < order.size(); ++i) {
    const Root& root = roots[order[i]];
    if (root.x != roots[order[first]].x || root.y != roots[order[first]].y) {
      first = i;
      continue;
    }
    problems.add({source, lines[order[i]]},
                 fmt::format("the root ({}, {}) is already on line {}; move or remove one", root.x, root.y,
                             lines[order[first]]));
  }
}

}  // namespace

std::vector<Root> parse_roots(std::string_view text, const Root& fallback, const std::string& source,
                              Problems& problems) {
  constexpr std::size_t shortest_row = 4;
  const std::size_t most_rows =
      std::min<std::size_t>(std::ranges::count(text, '\n'), text.size() / shortest_row);
  std::vector<Root> roots;
  std::vector<Row> lines;
  roots.reserve(most_rows);
  lines.reserve(most_rows);

  const std::size_t before = problems.count();
  bool raised = false;
  const std::array<double, 6> fallbacks{0, 0, 0, fallback.direction, fallback.phase, fallback.frequency};
  read_csv(text, columns, fallbacks, source, problems, [&](std::span<const double> row, std::size_t line) {
    const Root root{row[0], row[1], row[3], row[4], row[5]};
    if (row[2] != 0 && !raised) {
      raised = true;
      problems.add({source, line},
                   fmt::format("z is {}, but rods stand on the wall z = 0; remove the column", row[2]));
    }
    if (root.frequency <= 0) {
      problems.add({source, line}, fmt::format("frequency must be above 0, not {}", root.frequency));
    }
    roots.push_back(root);
    lines.push_back(static_cast<Row>(line));
  });
  if (!raised) report_shared_roots(roots, lines, source, problems);
  if (problems.count() > before) return {};
  return roots;
}

}  // namespace metachron::deck
