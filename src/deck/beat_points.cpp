#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "deck/csv.hpp"
#include "deck/tables.hpp"

namespace metachron::deck {
namespace {

constexpr std::array<Column, 4> beat_columns{{{"phase", true, "cycles"}, {"x", true}, {"y"}, {"z", true}}};

/// Phases this close, in cycles, are the same but for rounding.
constexpr double phase_rounding = 1e-9;

/// How far the tip of a closing copy may lie from that of the first shape, over the shape's length.
constexpr double closing_gap = 0.02;

struct Shape {
  std::size_t line = 0;  ///< of its first row
  std::vector<Triple> points;
  std::size_t restart = 0;  ///< the first line on which it returns to its base, or 0
};

/// By the phase as the file gives it.
using Shapes = std::map<double, Shape>;

Triple difference(const Triple& a, const Triple& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

double distance(const Triple& a, const Triple& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

double arclength(const std::vector<Triple>& points) {
  double length = 0;
  for (std::size_t i = 1; i < points.size(); ++i) length += distance(points[i], points[i - 1]);
  return length;
}

bool is_copy(const std::vector<Triple>& a, const std::vector<Triple>& b) {
  return distance(difference(a.back(), a.front()), difference(b.back(), b.front())) <=
         closing_gap * arclength(a);
}

/// Leaves the shapes of less than a whole cycle, or reports why it cannot.
void keep_one_cycle(Shapes& shapes, const std::string& source, Problems& problems) {
  const auto& [first_phase, first] = *shapes.begin();
  const auto& [last_phase, last] = *shapes.rbegin();
  const double span = last_phase - first_phase;
  if (span > 1 + phase_rounding) {
    problems.add(
        {source, last.line},
        fmt::format("phase runs from {} to {}, which is more than one cycle; give one beat in cycles "
                    "(divide degrees by 360, radians by 2π, and frame numbers by the frames per beat)",
                    first_phase, last_phase));
  } else if (span >= 1 - phase_rounding && is_copy(first.points, last.points)) {
    shapes.erase(std::prev(shapes.end()));
  } else if (span >= 1 - phase_rounding) {
    problems.add({source, last.line},
                 fmt::format("phases {} and {} are the same instant of the beat, but their shapes differ; "
                             "remove one, or give n shapes the phases 0, 1/n, ..., (n - 1)/n",
                             first_phase, last_phase));
  }
}

void check_shape(double phase, const Shape& shape, const std::string& source, Problems& problems) {
  if (shape.points.size() < 2) {
    problems.add(
        {source, shape.line},
        fmt::format("phase {} has only one distinct point; give at least 2, from base to tip, all with "
                    "exactly the same phase",
                    phase));
  } else if (shape.restart > 0) {
    problems.add({source, shape.restart},
                 fmt::format("phase {} returns to its base, given on line {}; give each phase one shape",
                             phase, shape.line));
  } else if (!std::isfinite(arclength(shape.points))) {
    problems.add({source, shape.line},
                 fmt::format("the length at phase {} overflows; use a larger unit", phase));
  }
}

double wrap(double phase) {
  const double fraction = phase - std::floor(phase);
  return fraction < 1 ? fraction : 0;  // a tiny negative phase rounds up to 1
}

}  // namespace

std::vector<Centreline> parse_beat_table(std::string_view text, const std::string& source,
                                         Problems& problems) {
  Shapes shapes;
  const auto add_point = [&](std::span<const double> row, std::size_t line) {
    Shape& shape = shapes[row[0]];
    const Triple point{row[1], row[2], row[3]};
    if (shape.points.empty()) {
      shape.line = line;
    } else if (point == shape.points.back()) {
      return;
    } else if (point == shape.points.front() && shape.restart == 0) {
      shape.restart = line;
    }
    shape.points.push_back(point);
  };
  if (!read_csv(text, beat_columns, std::array<double, 4>{}, source, problems, add_point)) return {};

  const std::size_t before = problems.count();
  for (const auto& [phase, shape] : shapes) check_shape(phase, shape, source, problems);
  if (problems.count() == before) keep_one_cycle(shapes, source, problems);
  if (problems.count() > before) return {};

  std::map<double, std::vector<Triple>> wrapped;
  const std::size_t first_line = shapes.begin()->second.line;
  for (auto& [phase, shape] : shapes) wrapped.emplace(wrap(phase), std::move(shape.points));
  if (wrapped.size() < 3) {
    problems.add({source, first_line},
                 fmt::format("a beat needs at least 3 distinct phases, not {}; add shapes", wrapped.size()));
    return {};
  }
  std::vector<Centreline> table;
  table.reserve(wrapped.size());
  for (auto& [phase, points] : wrapped) table.push_back({phase, std::move(points)});
  return table;
}

}  // namespace metachron::deck
