#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <limits>

#include "deck/roots_table.hpp"
#include "deck/tables/csv.hpp"
#include "deck/text/limits.hpp"

namespace metachron::deck {
namespace {

// The limit on a table's size keeps its rows within 32 bits, and within the limit on rods.
using Row = std::uint32_t;
static_assert(max_table_bytes <= max_rods);

constexpr std::array<Column, 11> root_columns{{{"x", true},
                                               {"y", true},
                                               {"z"},
                                               {"direction", false, "degrees"},
                                               {"phase", false, "cycles"},
                                               {"frequency"},
                                               {"length", false, {}, false},
                                               {"radius", false, {}, false},
                                               {"bending_stiffness", false, {}, false},
                                               {"amplitude", false, {}, false},
                                               {"tilt", false, "degrees", false}}};

/// An open-addressed table of row numbers finds repeats in one pass, with at most 16 bytes per root.
void report_shared_roots(const std::vector<Root>& roots, const std::vector<Row>& lines,
                         const std::string& source, Problems& problems) {
  constexpr Row vacant = std::numeric_limits<Row>::max();
  std::vector<Row> slots(std::bit_ceil(2 * roots.size()), vacant);
  const std::size_t mask = slots.size() - 1;
  const std::hash<double> hash;
  for (Row row = 0; row < roots.size(); ++row) {
    const Root& root = roots[row];
    const auto is_other = [&](Row held) {
      return held != vacant && roots[held].position() != root.position();
    };
    std::size_t slot = (hash(root.x) + 31 * hash(root.y) + 977 * hash(root.z)) & mask;
    while (is_other(slots[slot])) slot = (slot + 1) & mask;
    if (slots[slot] == vacant) {
      slots[slot] = row;
    } else {
      problems.add({source, lines[row]},
                   fmt::format("the root ({}, {}) is already on line {}; move or remove one", root.x, root.y,
                               lines[slots[slot]]));
    }
  }
}

}  // namespace

std::vector<Root> parse_roots(std::string_view text, const Root& fallback, const RodSettings& rod,
                              const std::string& source, Problems& problems, const RootPlacer& place) {
  constexpr std::size_t shortest_row = 4;
  const std::size_t most_rows =
      std::min<std::size_t>(std::ranges::count(text, '\n'), text.size() / shortest_row);
  std::vector<Root> roots;
  std::vector<Row> lines;
  roots.reserve(most_rows);
  lines.reserve(most_rows);

  const std::size_t before = problems.count();
  bool raised = false;
  const std::array<double, 11> fallbacks{0,
                                         0,
                                         0,
                                         fallback.direction,
                                         fallback.phase,
                                         fallback.frequency,
                                         rod.length,
                                         rod.radius,
                                         rod.bending_stiffness,
                                         1,
                                         rod.tilt};
  read_csv(
      text, root_columns, fallbacks, source, problems, [&](std::span<const double> row, std::size_t line) {
        Root root{row[0],
                  row[1],
                  row[3],
                  row[4],
                  row[5],
                  {row[6] / rod.length, row[7] / rod.radius, row[8] / rod.bending_stiffness, row[9],
                   row[10] - rod.tilt}};
        root.z = row[2];
        if (const std::string fault = place ? place(root) : ""; !fault.empty())
          problems.add({source, line}, fault);
        if (row[2] != 0 && !raised && !place) {
          raised = true;
          problems.add({source, line}, fmt::format("z is {}, but rods stand on the wall z = 0; remove the "
                                                   "column, add a [body], or set rod.base = \"free\"",
                                                   row[2]));
        }
        for (std::size_t c = 5; c <= 8; ++c) {
          if (row[c] <= 0)
            problems.add({source, line},
                         fmt::format("{} must be above 0, not {}", root_columns[c].name, row[c]));
        }
        if (row[9] < 0)
          problems.add({source, line}, fmt::format("amplitude must be at least 0, not {}", row[9]));
        if (std::abs(row[10]) > max_tilt)
          problems.add({source, line},
                       fmt::format("tilt must be from -{0} to {0} degrees, not {1}", max_tilt, row[10]));
        roots.push_back(root);
        lines.push_back(static_cast<Row>(line));
      });
  if (!raised) report_shared_roots(roots, lines, source, problems);
  if (problems.count() > before) return {};
  return roots;
}

}  // namespace metachron::deck
