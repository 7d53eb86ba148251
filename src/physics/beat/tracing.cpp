#include "physics/beat/tracing.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "physics/beat/traces.hpp"
#include "support/error.hpp"
#include "support/quantile.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Along a smooth curve, a point is the median of its neighbours but for noise (Hampel's filter). An end is
/// stray if a long chord leads to it, round a corner.
std::vector<bool> find_leaps(const std::vector<Triple>& points) {
  constexpr Index reach = 2;
  constexpr double far_in_chords = 2.5, corner = 0.7;
  const Index count = std::ssize(points);
  std::vector<bool> is_stray(count);
  if (count < 4 * reach) return is_stray;
  const double limit = far_in_chords * median(chords_of(points));
  for (Index i = 1; i + 1 < count; ++i) {
    const Index side = std::min({reach, i, count - 1 - i});
    is_stray[i] =
        length_of(points[i] - median_point(std::span(points).subspan(i - side, 2 * side + 1))) > limit;
  }
  for (const auto& [end, inward] : {std::pair<Index, Index>{0, 1}, {count - 1, -1}}) {
    const Triple leap = points[end] - points[end + inward],
                 heading = points[end + inward] - points[end + 4 * inward];
    is_stray[end] = !is_stray[end + inward] && length_of(leap) > limit &&
                    dot(leap, heading) < corner * length_of(leap) * length_of(heading);
  }
  return is_stray;
}

/// Where the base stays in one place, a shape that has lost it gets it back.
void restore_bases(std::vector<TracedShape>& shapes) {
  std::vector<Triple> bases;
  std::vector<double> reaches, offsets;
  for (const TracedShape& shape : shapes) {
    if (!shape.has_lost_base) bases.push_back(shape.points.front());
    reaches.push_back(length_of(shape.points.back() - shape.points.front()));
  }
  if (bases.empty()) return;
  const Triple base = median_point(bases);
  for (const Triple& point : bases) offsets.push_back(length_of(point - base));
  constexpr double steady = 0.02;
  const double jitter = median(offsets), reach = quantile(reaches, 0.9);
  if (jitter > steady * reach) return;
  for (TracedShape& shape : shapes) {
    // A tracker may leave out the row of a lost point. Then the trace starts further along.
    const Triple gap = shape.points[0] - base;
    const bool starts_late = length_of(gap) > std::max(8 * jitter, 2 * steady * reach) &&
                             alignment(gap, shape.points[1] - shape.points[0]) > 0.8;
    if ((std::exchange(shape.has_lost_base, false) || starts_late) && shape.points.front() != base)
      shape.points.insert(shape.points.begin(), base);
  }
}

FittedCentrelines fit_shapes(const std::vector<TracedShape>& shapes) {
  std::vector<Centreline> lines;
  lines.reserve(shapes.size());
  for (const TracedShape& shape : shapes) lines.push_back({0, shape.points});
  return fit_centrelines(lines);
}

/// Drops each shape's worst point, if that lies far from its curve. Returns how many.
Index drop_outliers(std::vector<TracedShape>& shapes, const FittedCentrelines& fitted) {
  constexpr double far_in_medians = 7, least_far = 0.01;
  std::vector<std::vector<double>> misses;
  std::vector<double> all;
  for (const FittedCentreline& shape : fitted.shapes) {
    std::vector<double>& own = misses.emplace_back();
    for (std::size_t i = 0; i < shape.points.size(); ++i)
      own.push_back(shape.length * (shape.curve.position(shape.arclengths[i]) - shape.points[i]).norm());
    all.insert(all.end(), own.begin(), own.end());
  }
  const double limit = far_in_medians * quantile(all, 0.5);
  Index dropped = 0;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    const auto worst = std::ranges::max_element(misses[k]);
    if (misses[k].size() < 8 || *worst < std::max(limit, least_far * fitted.shapes[k].length)) continue;
    std::vector<bool> is_stray(misses[k].size());
    is_stray[worst - misses[k].begin()] = true;
    dropped += drop_points(shapes[k], is_stray);
  }
  return dropped;
}

std::vector<FittedCentreline> fit_without_strays(const Recording& recording, MeasuredBeat& measured) {
  constexpr int most_rounds = 4;
  constexpr double most_strays = 0.2, most_scatter = 0.05;
  std::vector<TracedShape> shapes = recording.shapes;
  Index points = 0, strays = 0;
  for (TracedShape& shape : shapes) {
    points += std::ssize(shape.points);
    strays += drop_points(shape, find_leaps(shape.points));
  }
  FittedCentrelines fitted;
  for (int round = 0;; ++round) {
    restore_bases(shapes);
    fitted = fit_shapes(shapes);
    const Index dropped = round < most_rounds ? drop_outliers(shapes, fitted) : 0;
    if (dropped == 0) break;
    strays += dropped;
  }
  if (static_cast<double>(strays) > most_strays * static_cast<double>(points) ||
      !(fitted.scatter < most_scatter)) {
    throw Error(
        ExitCode::bad_input,
        fmt::format("{}: the points of a frame do not lie along a line. List them in order from base to tip, "
                    "and check which column is which.",
                    recording.source));
  }
  if (strays > 0)
    measured.notes.push_back(fmt::format("{} of {} points are stray, and left out", strays, points));
  return std::move(fitted.shapes);
}

/// Lengths that are this close count as the same.
constexpr double length_noise = 0.03;

/// The usual length of the longest traces.
double whole_length(const std::vector<FittedCentreline>& shapes) {
  std::vector<double> lengths(shapes.size());
  std::ranges::transform(shapes, lengths.begin(), &FittedCentreline::length);
  const double high = quantile(lengths, 0.92);
  std::erase_if(lengths, [&](double length) { return std::abs(length / high - 1) > length_noise; });
  return quantile(lengths, 0.5);
}

bool is_flat(const std::vector<FittedCentreline>& shapes) {
  return std::ranges::all_of(
      shapes, [](const FittedCentreline& shape) { return shape.curve.control().col(1).isZero(0); });
}

Eigen::Matrix3d about_y(double angle) {
  return Eigen::AngleAxisd(angle, Point::UnitY()).toRotationMatrix();
}

/// How far the middle and the tip stay above the wall, in all but a few shapes.
double clearance(const std::vector<FittedCentreline>& shapes, const Eigen::Matrix3d& turn) {
  std::vector<double> heights;
  for (const FittedCentreline& shape : shapes) {
    for (const double s : {0.5, 1.0}) heights.push_back((turn * shape.curve.position(s)).z() / s);
  }
  return quantile(heights, 0.05);
}

Eigen::Matrix3d turn_to_wall(const Recording& recording, const std::vector<FittedCentreline>& shapes,
                             MeasuredBeat& measured) {
  constexpr double clearly = 0.02;
  Eigen::Matrix3d level = about_y(recording.wall_angle.value_or(0) * pi / 180);
  const Eigen::Matrix3d mirrored = level * Point(1, 1, -1).asDiagonal();
  if (recording.z_axis != ZAxis::automatic) return recording.z_axis == ZAxis::up ? level : mirrored;
  if (!is_flat(shapes) || !(recording.may_be_an_image || recording.turns_upright || recording.wall_angle))
    return level;
  // Of the two ways to read z, the one in which the cilium keeps further from the wall.
  const double up = clearance(shapes, level), down = clearance(shapes, mirrored);
  const bool is_image = down > up + clearly;
  if (std::min(up, down) > 0) {
    measured.warnings.push_back(
        fmt::format("the cilium stands on this wall whichever way z counts, and \"{}\" is taken. Set "
                    "beat.z_axis to \"down\" for an image, or else to \"up\".",
                    is_image ? "down" : "up"));
  } else if (is_image) {
    measured.notes.emplace_back("z is taken to count downward, as in an image");
  }
  return is_image ? mirrored : level;
}

void map_shape(FittedCentreline& shape, const Eigen::Matrix3d& map) {
  shape.curve = Curve(shape.curve.control() * map.transpose());
  for (Point& point : shape.points) point = map * point;
}

}  // namespace

std::vector<FittedCentreline> tidy_shapes(const Recording& recording, MeasuredBeat& measured) {
  std::vector<FittedCentreline> shapes = fit_without_strays(recording, measured);
  const Eigen::Matrix3d turn = turn_to_wall(recording, shapes, measured);
  const double whole = whole_length(shapes);
  Index short_ones = 0;
  for (FittedCentreline& shape : shapes) {
    const double share = shape.length / whole;
    shape.length = std::abs(share - 1) < length_noise / 2 ? 1 : share;
    short_ones += share < 1 - length_noise ? 1 : 0;
    map_shape(shape, shape.length * turn);
    for (double& s : shape.arclengths) s *= shape.length;
  }
  measured.notes.push_back(fmt::format("the cilium is {:.4g} long in the file", whole));
  if (short_ones > 0)
    measured.notes.push_back(
        fmt::format("{} of {} shapes are shorter, and lack their tips", short_ones, shapes.size()));
  return shapes;
}

bool passes_through_wall(const std::vector<FittedCentreline>& shapes) {
  constexpr double deep = -0.1, low = 0.25;
  std::vector<double> heights(shapes.size());
  std::ranges::transform(shapes, heights.begin(),
                         [](const FittedCentreline& shape) { return shape.curve.position(0.5).z() / 0.5; });
  return clearance(shapes, Eigen::Matrix3d::Identity()) < deep ? median(heights) < low
                                                               : quantile(heights, 0.9) < -deep;
}

Eigen::Matrix3d stand_upright(std::vector<FittedCentreline>& shapes, const std::vector<double>& weights) {
  constexpr double base_share = 0.04;
  Point base = Point::Zero();
  for (std::size_t k = 0; k < shapes.size(); ++k)
    base += weights[k] * shapes[k].curve.position(std::min(base_share / shapes[k].length, 1.0)).normalized();
  Eigen::Matrix3d turn = is_flat(shapes)
                             ? about_y(-std::atan2(base.x(), base.z()))
                             : Eigen::Quaterniond::FromTwoVectors(base, Point::UnitZ()).toRotationMatrix();
  for (FittedCentreline& shape : shapes) map_shape(shape, turn);
  return turn;
}

}  // namespace metachron
