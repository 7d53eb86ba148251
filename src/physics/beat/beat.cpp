#include "physics/beat/beat.hpp"

#include "physics/beat/beats.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

CurvatureSeries beat_alone(const BeatSettings& beat, const RodSettings& rod) {
  // clang-format off
  switch (beat.type) {
    case BeatType::wave: return wave_beat(beat, rod);
    case BeatType::fulford_blake: return fulford_blake_beat(beat, rod);
    case BeatType::table: return table_beat(beat, rod);
    case BeatType::formula: return formula_beat(beat, rod);
    case BeatType::cycle: return cycle_beat(beat, rod);
    case BeatType::motor:
    case BeatType::none: break;
  }
  // clang-format on
  return {rod.segments, 0};
}

/// On a rod of unit length. Fitting shapes takes tens of milliseconds, and a run asks for the same beat many
/// times.
CurvatureSeries remembered_shapes(const BeatSettings& beat, int segments) {
  struct Fit {
    BeatSettings beat;
    CurvatureSeries series;
  };
  thread_local std::optional<Fit> last;
  if (!last || last->beat != beat || last->series.joints() != segments) {
    RodSettings rod;
    rod.length = 1;
    rod.segments = segments;
    last = Fit{beat, beat_alone(beat, rod)};
  }
  return last->series;
}

BeatSettings for_length(BeatSettings beat, double factor) {
  for (double& amplitude : beat.amplitude) amplitude /= beat.scales_amplitude ? factor : 1;
  beat.wavelength *= beat.scales_wavelength ? factor : 1;
  return beat;
}

Triple fixed_rest_curvature(const RodSettings& rod, int joint) {
  if (!rod.rest_formulas) return rod.rest_curvature;
  if (rod.has_live_curvature()) return {};
  FormulaPoint point;
  point[Variable::s] = rod.length * joint / rod.segments;
  return value_of(*rod.rest_formulas, point);
}

}  // namespace

CurvatureSeries preferred_curvature(const BeatSettings& beat, const RodSettings& rod,
                                    const Variation& variation) {
  using namespace triples;
  const RodSettings own = rod.varied(variation);
  CurvatureSeries series = beat.has_shapes() ? remembered_shapes(beat, own.segments)
                                             : beat_alone(for_length(beat, variation.length), own);
  const double factor = variation.amplitude / (beat.has_shapes() ? own.length : 1);
  for (int joint = 0; joint < series.joints(); ++joint) {
    for (int term = 0; term < series.terms(); ++term)
      series.coefficient(joint, term) = factor * series.coefficient(joint, term);
    series.coefficient(joint, 0) = series.coefficient(joint, 0) + fixed_rest_curvature(own, joint);
    for (int term = 0; term < series.terms(); ++term) {
      series.coefficient(joint, term)[0] *= variation.handedness;
      series.coefficient(joint, term)[2] *= variation.handedness;
    }
  }
  return series;
}

}  // namespace metachron
