#include "simulation/beat_notes.hpp"

#include <fmt/format.h>

#include "physics/beat/beat.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// By the mean of Σ z F, with twice the drag across the rod as along it.
std::string describe_stroke(const CurvatureSeries& series) {
  using namespace triples;
  constexpr int phases = 128;
  constexpr double least_share = 0.01;
  Triple pumped{};
  double stirred = 0;
  std::vector<Triple> before = preferred_shape(series, 0);
  for (int k = 1; k <= phases; ++k) {
    const std::vector<Triple> after = preferred_shape(series, 1.0 * k / phases);
    Triple moment{};
    for (int j = 0; j < series.joints(); ++j) {
      const Triple chord = after[j + 1] - after[j] + before[j + 1] - before[j];
      const Triple motion = after[j + 1] + after[j] - before[j + 1] - before[j];
      const double height = after[j + 1][2] + after[j][2] + before[j + 1][2] + before[j][2];
      moment = moment + height * scale_parts(motion, (1 / length_of(chord)) * chord, 1, 2);
    }
    pumped = pumped + moment;
    stirred += std::hypot(moment[0], moment[1]);
    before = after;
  }
  if (!(std::hypot(pumped[0], pumped[1]) > least_share * stirred))
    return "symmetric, so that it hardly pumps";
  const double degrees = std::round(std::atan2(pumped[1], pumped[0]) * 180 / pi);
  if (degrees == 0 || std::abs(degrees) == 180) return degrees == 0 ? "pumps toward +x" : "pumps toward -x";
  return fmt::format("pumps at {:.0f}° from +x toward +y", degrees);
}

}  // namespace

CurvatureSeries unit_beat(const Deck& deck) {
  RodSettings rod;
  rod.length = 1;
  rod.segments = deck.rod.segments;
  return preferred_curvature(deck.beat, rod);
}

Misfit beat_misfit(const Deck& deck) {
  return misfit_of(unit_beat(deck), deck.measured_beat.data);
}

std::vector<std::pair<std::string, std::string>> measured_beat_values(const Deck& deck) {
  const MeasuredBeat& measured = deck.measured_beat;
  const Misfit misfit = beat_misfit(deck);
  std::vector<std::pair<std::string, std::string>> values{
      {"beat period",
       fmt::format("{:.5g} in the file's unit, or {:.4g} shapes; the file has {:.3g} cycles", measured.period,
                   static_cast<double>(measured.data.size()) / measured.cycles, measured.cycles)},
      {"beat misfit", fmt::format("{:.2g} rod lengths as the root mean square, and at most {:.2g}",
                                  misfit.root_mean_square, misfit.largest)},
      {"stroke", describe_stroke(unit_beat(deck)) +
                     (deck.beat.direction == 0 ? "" : ", before beat.direction turns it")}};
  for (const std::string& note : measured.notes) values.emplace_back("beat file", note);
  return values;
}

std::string misfit_warning(const Deck& deck) {
  constexpr double most_mean = 0.03, most_anywhere = 0.1;
  const Misfit misfit = beat_misfit(deck);
  if (misfit.root_mean_square <= most_mean && misfit.largest <= most_anywhere) return {};
  return fmt::format(
      "the beat misses the shapes of {} by up to {:.2g} rod lengths, near the phase {:.2f}, and by {:.2g} "
      "as the root mean square. See the fit with metachron beat.",
      deck.beat.file.filename().string(), misfit.largest, misfit.worst_phase, misfit.root_mean_square);
}

}  // namespace metachron
