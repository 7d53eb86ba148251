// A beat as a matrix of tangent angles.
#include <fmt/format.h>

#include <map>

#include "deck/beats/time_axis.hpp"
#include "support/quantile.hpp"

namespace metachron::deck {
namespace {

/// Whether a value mostly stands where its neighbours lead elsewhere.
bool interrupts(double value, const MatrixRows& rows) {
  constexpr double far_in_bends = 8, far_in_steps = 1.5;
  std::vector<double> bends;
  std::vector<Pair> misses;  // each with the step before it
  for (const std::vector<double>& row : rows) {
    for (std::size_t c = 2; c < row.size(); ++c) {
      const double first = row[c - 2], middle = row[c - 1], last = row[c],
                   bend = std::abs(first - 2 * middle + last);
      if (middle == value || (first == value && last == value) || std::isnan(bend)) continue;
      if (first != value && last != value) {
        bends.push_back(bend);
      } else {
        misses.push_back({bend, std::abs(middle - (first == value ? last : first))});
      }
    }
  }
  const double limit = far_in_bends * median(bends);
  return 2 * std::ranges::count_if(
                 misses,
                 [&](const Pair& miss) { return miss[0] > std::max(limit, far_in_steps * miss[1]); }) >
         std::ssize(misses);
}

/// The whole number, such as 0 or -999, that stands for a lost angle, or NaN.
double lost_marker(const MatrixRows& rows) {
  std::map<double, int> counts;
  for (const std::vector<double>& row : rows) {
    for (const double value : row) {
      if (value == std::round(value)) ++counts[value];
    }
  }
  const auto most = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  for (const double value :
       {most == counts.end() ? 0 : most->first, -1.0, counts.empty() ? 0 : counts.begin()->first}) {
    if (counts.contains(value) && counts[value] > 1 && interrupts(value, rows)) return value;
  }
  return NAN;
}

/// Returns how many. A column that has the marker throughout holds a clamped base.
std::size_t blank(double marker, MatrixRows& rows) {
  const bool is_clamped = std::ranges::all_of(rows, [&](const auto& row) { return row[0] == marker; });
  std::size_t count = 0;
  for (std::vector<double>& row : rows) {
    for (double& value : std::span(row).subspan(is_clamped ? 1 : 0)) {
      count += value == marker ? 1 : 0;
      if (value == marker) value = NAN;
    }
  }
  return count;
}

AngleUnit unit_of(const std::string& titles, const MatrixRows& rows) {
  if (titles.find("degree") != std::string::npos || titles.find("°") != std::string::npos)
    return AngleUnit::degrees;
  if (titles.find("radian") != std::string::npos) return AngleUnit::radians;
  const auto is_large = [](double angle) { return std::abs(angle) > 1.2 * two_pi; };
  const bool any =
      std::ranges::any_of(rows, [&](const auto& row) { return std::ranges::any_of(row, is_large); });
  return any ? AngleUnit::degrees : AngleUnit::radians;
}

double radians_in(AngleUnit unit) {
  return unit == AngleUnit::degrees ? pi / 180 : 1;
}

/// Positions taken for angles zigzag.
void require_smooth(const MatrixRows& rows, double to_radians, const BeatReading& reading) {
  constexpr double most_zigzag = 1;
  std::vector<double> zigzags;
  for (const std::vector<double>& row : rows) {
    const auto turn = [&](std::size_t c) {
      return std::remainder(to_radians * (row[c] - row[c - 1]), two_pi);
    };
    for (std::size_t c = 2; c < row.size(); ++c) zigzags.push_back(std::abs(turn(c) - turn(c - 1)));
  }
  if (rows[0].size() < 12 || median(zigzags) < most_zigzag) return;
  reading.refuse(
      to_radians == 1
          ? R"(as tangent angles in radians, the numbers zigzag. Set beat.angle_unit = "degrees" if they are in those)"
          : "as tangent angles, the numbers zigzag. Check that the file holds nothing else");
}

/// Angles that were measured on the way from the tip point backward too.
void start_from_base(FrameMatrix& matrix, double to_radians) {
  double height = 0;
  for (std::vector<double>& row : matrix.rows) {
    std::ranges::reverse(row);
    for (const double angle : row) height += std::isnan(angle) ? 0 : std::cos(to_radians * angle);
  }
  for (std::vector<double>& row : matrix.rows) {
    for (double& angle : row) angle += height < 0 ? pi / to_radians : 0;
  }
  std::ranges::reverse(matrix.places);
  for (double& place : matrix.places) place = -place;
  matrix.notes.emplace_back("the angles run from the tip, and are reversed");
}

/// The angle varies linearly between the places that have one, the short way round.
std::vector<Triple> integrate(std::span<const double> angles, std::span<const double> places,
                              double to_radians) {
  constexpr double least_pieces = 48;
  const double piece = (places.back() - places.front()) / least_pieces;
  std::vector<Triple> points(1);
  double place = places.front(), angle = NAN;
  for (std::size_t j = 0; j < angles.size(); ++j) {
    if (std::isnan(angles[j])) continue;
    if (std::isnan(angle)) angle = to_radians * angles[j];
    const double turn = std::remainder(to_radians * angles[j] - angle, two_pi), length = places[j] - place;
    const int parts = static_cast<int>(std::ceil(length / piece));
    for (int part = 0; part < parts; ++part) {
      const double heading = angle + turn * (part + 0.5) / parts;
      points.push_back({points.back()[0] + length / parts * std::sin(heading), 0,
                        points.back()[2] + length / parts * std::cos(heading)});
    }
    place = places[j];
    angle += turn;
  }
  return points;
}

}  // namespace

Recording read_angles(FrameMatrix matrix, const BeatReading& reading) {
  const BeatKeys& keys = reading.keys;
  pick_cilium({}, reading);
  if (has_coordinates_side_by_side(matrix))
    reading.refuse("its columns are the coordinates of points, and not tangent angles; remove beat.layout");
  const auto unit_in = [&](const MatrixRows& rows) {
    return keys.angle_unit == AngleUnit::automatic ? unit_of(matrix.titles, rows) : keys.angle_unit;
  };
  MatrixRows core = matrix.core();
  const double marker = lost_marker(core);
  blank(marker, core);
  const double core_unit = radians_in(unit_in(core));
  for (std::vector<double>& row : core) {
    for (double& angle : row) angle *= core_unit;
  }
  matrix.arrange(has_time_along_rows(core, reading), reading);
  if (matrix.places.size() < 2)
    reading.refuse("there is only one angle for each frame; give several along the cilium");
  if (const std::size_t lost = blank(marker, matrix.rows))
    matrix.notes.push_back(fmt::format("{} angles of {} are taken as lost", lost, marker));
  const AngleUnit unit = unit_in(matrix.rows);
  if (keys.angle_unit == AngleUnit::automatic)
    matrix.notes.push_back(
        fmt::format("the angles are taken as {}", unit == AngleUnit::degrees ? "degrees" : "radians"));
  require_smooth(matrix.rows, radians_in(unit), reading);
  if (keys.order == TraceOrder::tip_first) start_from_base(matrix, radians_in(unit));

  Recording recording{reading.source, {}};
  recording.may_be_an_image = false;
  recording.order = keys.order == TraceOrder::automatic ? keys.order : TraceOrder::base_first;
  recording.notes = matrix.notes;
  for (std::size_t r = 0; r < matrix.rows.size(); ++r)
    recording.shapes.push_back(
        {matrix.frames[r], integrate(matrix.rows[r], matrix.places, radians_in(unit))});
  return with_enough_shapes(std::move(recording), reading);
}

}  // namespace metachron::deck
