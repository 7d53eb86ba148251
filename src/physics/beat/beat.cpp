#include "physics/beat/beat.hpp"

#include "physics/beat/beats.hpp"

namespace metachron {
namespace {

CurvatureSeries beat_alone(const BeatSettings& beat, const RodSettings& rod) {
  // clang-format off
  switch (beat.type) {
    case BeatType::wave: return wave_beat(beat, rod);
    case BeatType::fulford_blake: return fulford_blake_beat(beat, rod);
    case BeatType::table: return table_beat(beat, rod);
    case BeatType::none: break;
  }
  // clang-format on
  return {rod.segments, 0};
}

/// Fitting shapes takes tens of milliseconds, and a run asks for the same beat several times.
CurvatureSeries remembered_beat(const BeatSettings& beat, const RodSettings& rod) {
  struct Fit {
    BeatSettings beat;
    double length;
    int segments;
    CurvatureSeries series;
  };
  thread_local std::optional<Fit> last;
  if (!last || last->beat != beat || last->length != rod.length || last->segments != rod.segments)
    last = Fit{beat, rod.length, rod.segments, beat_alone(beat, rod)};
  return last->series;
}

}  // namespace

CurvatureSeries preferred_curvature(const BeatSettings& beat, const RodSettings& rod) {
  CurvatureSeries series = remembered_beat(beat, rod);
  for (int joint = 0; joint < series.joints(); ++joint) {
    for (int c = 0; c < 3; ++c) series.coefficient(joint, 0)[c] += rod.rest_curvature[c];
  }
  return series;
}

}  // namespace metachron
