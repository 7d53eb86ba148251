#include "physics/beat/recording.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <numeric>

#include "physics/beat/beat.hpp"
#include "physics/beat/chain.hpp"
#include "physics/beat/folding.hpp"
#include "physics/beat/mending.hpp"
#include "physics/beat/period.hpp"
#include "physics/beat/shape_series.hpp"
#include "physics/beat/tracing.hpp"
#include "support/checksum.hpp"
#include "support/error.hpp"
#include "support/quantile.hpp"

namespace metachron {
namespace {

double wrapped(double phase) {
  const double fraction = phase - std::floor(phase);
  return fraction < 1 ? fraction : 0;  // a tiny negative phase rounds up to 1
}

/// Throws Error if rods of this many segments, or more finely divided ones, could not follow the table.
void try_table(const BeatSettings& beat, int segments) {
  constexpr int reference_segments = 32;
  RodSettings rod;
  rod.length = 1;
  rod.segments = std::max(segments, reference_segments);
  preferred_curvature(beat, rod);
}

Observation observation_of(const FittedCentreline& shape, double phase) {
  Observation seen{wrapped(phase), {}, {}};
  for (std::size_t i = 0; i < shape.points.size() && shape.arclengths[i] < 1.01; ++i) {
    seen.points.push_back({shape.points[i].x(), shape.points[i].y(), shape.points[i].z()});
    seen.arclengths.push_back(shape.arclengths[i]);
  }
  return seen;
}

/// A flagellum is often saved along x.
void warn_of_wall(const Recording& recording, const std::vector<FittedCentreline>& shapes,
                  MeasuredBeat& measured) {
  if (recording.turns_upright || !passes_through_wall(shapes)) return;
  measured.warnings.push_back(fmt::format(
      "the cilium lies along the wall z = 0, or passes through it. {}",
      recording.wall_angle ? "Correct beat.wall_angle."
                           : "Set beat.upright = true to stand it on the wall, or give beat.wall_angle."));
}

MeasuredBeat take_as_it_is(const Recording& recording, int segments, BeatSettings& beat) {
  beat.table.clear();
  for (const TracedShape& shape : recording.shapes) beat.table.push_back({wrapped(shape.time), shape.points});
  std::ranges::sort(beat.table, {}, &Centreline::phase);
  try_table(beat, segments);
  MeasuredBeat measured;
  measured.notes = recording.notes;
  measured.warnings = recording.warnings;
  const FittedCentrelines fitted = fit_centrelines(beat.table);
  warn_of_wall(recording, fitted.shapes, measured);
  for (std::size_t k = 0; k < beat.table.size(); ++k)
    measured.data.push_back(observation_of(fitted.shapes[k], beat.table[k].phase));
  return measured;
}

unsigned long checksum_of(const Recording& recording) {
  unsigned long checksum = 0;
  for (const TracedShape& shape : recording.shapes)
    checksum = add_checksum<Triple>(add_checksum<double>(checksum, {&shape.time, 1}), shape.points);
  return checksum;
}

/// Twice the part of the cycle that is nearer to each phase than to any other.
std::vector<double> shares_of_cycle(const std::vector<double>& phases) {
  std::vector<std::size_t> order(phases.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return wrapped(phases[k]); });
  std::vector<double> shares(phases.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    const std::size_t next = (i + 1) % order.size();
    const double gap = wrapped(phases[order[next]]) - wrapped(phases[order[i]]) + (next == 0 ? 1 : 0);
    shares[order[i]] += gap;
    shares[order[next]] += gap;
  }
  return shares;
}

/// A film is flat, and trackers write its depth as a z that is constant but for noise. If the beat is to be
/// turned upright, its plane needs no help.
void stand_film_up(Recording& recording) {
  constexpr double flat = 0.03;
  const auto extent_along = [&](int axis) {
    std::vector<double> extents;
    for (const TracedShape& shape : recording.shapes) {
      const auto [low, high] =
          std::ranges::minmax(shape.points, {}, [&](const Triple& point) { return point[axis]; });
      extents.push_back(high[axis] - low[axis]);
    }
    return quantile(extents, 0.9);
  };
  if (recording.turns_upright || !(extent_along(2) < flat * extent_along(1))) return;
  for (TracedShape& shape : recording.shapes) {
    for (Triple& point : shape.points) point = {point[0], 0, point[1]};
  }
  recording.may_be_an_image = true;
  recording.is_clean = false;
  recording.notes.emplace_back("z hardly varies, so y is taken to lead away from the wall");
}

Recording mended(Recording recording) {
  drop_lost_markers(recording);
  if (recording.shapes.size() < 3) {
    throw Error(ExitCode::bad_input,
                fmt::format("{}: fewer than 3 frames have two points that are not lost; add shapes.",
                            recording.source));
  }
  stand_film_up(recording);
  line_up_points(recording);
  keep_one_line(recording);
  orient_traces(recording);
  return recording;
}

/// The usual advice is on a table's own shapes, which a mean beat does not have.
void try_mean_beat(const Recording& recording, const BeatSettings& beat, int segments) {
  try {
    try_table(beat, segments);
  } catch (const UnfitShapes& unfit) {
    const char* cure =
        !unfit.is_at_base || recording.turns_upright
            ? "the mean of the cycles folds or changes too abruptly for a rod to follow. Check that the "
              "traces are of one cilium that beats steadily, or give beat.period"
        : recording.wall_angle
            ? "the base points into the wall. Correct beat.wall_angle or beat.z_axis"
            : "the base points into the wall. Set beat.upright = true, or give beat.wall_angle";
    throw Error(ExitCode::bad_input, fmt::format("{}: {}.", recording.source, cure));
  }
}

MeasuredBeat fold(const Recording& recording, unsigned long checksum, int segments, BeatSettings& beat) {
  MeasuredBeat measured;
  measured.notes = recording.notes;
  measured.warnings = recording.warnings;
  measured.checksum = checksum;
  std::vector<FittedCentreline> shapes = tidy_shapes(recording, measured);
  // A first turn keeps the angles away from 180°, and a second one weighs all parts of the cycle alike.
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
  if (recording.turns_upright) turn = stand_upright(shapes, std::vector(shapes.size(), 1.0));
  std::vector<Turns> turns(shapes.size());
  std::ranges::transform(shapes, turns.begin(), turns_of);
  const std::vector<double> phases = find_phases(recording, turns, measured);
  if (recording.turns_upright) {
    turn = stand_upright(shapes, shares_of_cycle(phases)) * turn;
    std::ranges::transform(shapes, turns.begin(), turns_of);
    measured.notes.push_back(
        fmt::format("turned upright by {:.1f}°", Eigen::AngleAxisd(turn).angle() * 180 / pi));
  }
  beat.table = mean_beat(phases, turns, measured);
  try_mean_beat(recording, beat, segments);
  warn_of_wall(recording, shapes, measured);
  for (std::size_t k = 0; k < shapes.size(); ++k)
    measured.data.push_back(observation_of(shapes[k], phases[k]));
  return measured;
}

}  // namespace

MeasuredBeat measure_beat(const Recording& as_read, int segments, BeatSettings& beat) {
  const unsigned long checksum = checksum_of(as_read);
  const Recording recording = mended(as_read);
  if (!recording.is_clean || recording.period || recording.turns_upright || recording.wall_angle ||
      recording.z_axis == ZAxis::down)
    return fold(recording, checksum, segments, beat);
  try {
    return take_as_it_is(recording, segments, beat);
  } catch (const Error& refusal) {
    try {
      MeasuredBeat measured = fold(recording, checksum, segments, beat);
      measured.warnings.emplace_back(
          "the shapes bend or change too sharply to be joined as they are, so their curvature was smoothed.");
      return measured;
    } catch (const Error&) {
      throw Error(refusal.code(), refusal.what());
    }
  }
}

std::vector<Triple> preferred_shape(const CurvatureSeries& series, double phase) {
  std::vector<Triple> curvature, nodes(1);
  series.evaluate(two_pi * phase, curvature);
  Bends bends(2 * series.joints());
  for (int j = 0; j < series.joints(); ++j)
    bends.segment<2>(2 * j) =
        joint_span(j) / series.joints() * Eigen::Vector2d(curvature[j][0], curvature[j][1]);
  const Eigen::Matrix3Xd points = chain_points(bends);
  for (const auto& point : points.colwise()) nodes.push_back({point.x(), point.y(), point.z()});
  return nodes;
}

Misfit misfit_of(const CurvatureSeries& series, const std::vector<Observation>& data) {
  Misfit misfit;
  double squares = 0, count = 0;
  for (const Observation& seen : data) {
    const std::vector<Triple> nodes = preferred_shape(series, seen.phase);
    for (std::size_t i = 0; i < seen.points.size(); ++i, ++count) {
      const double place = seen.arclengths[i] * series.joints();
      const int j = std::clamp(static_cast<int>(place), 0, series.joints() - 1);
      const auto off = [&](int c) {
        return std::lerp(nodes[j][c], nodes[j + 1][c], place - j) - seen.points[i][c];
      };
      const double distance = std::hypot(off(0), off(1), off(2));
      squares += distance * distance;
      if (distance > misfit.largest) misfit = {0, distance, seen.phase};
    }
  }
  misfit.root_mean_square = std::sqrt(squares / count);
  return misfit;
}

}  // namespace metachron
