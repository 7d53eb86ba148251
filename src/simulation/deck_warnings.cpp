#include "simulation/deck_warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "deck/limits.hpp"
#include "physics/beat/beat.hpp"
#include "physics/fluid/drag.hpp"
#include "rod/compliance_error.hpp"
#include "rod/cross_section.hpp"
#include "simulation/reduced_notes.hpp"
#include "steppers/semi_analytic.hpp"

namespace metachron {
namespace {

/// The largest angle that the beat asks of a joint. The clamp's is left out, since it carries the tilt
/// of a measured beat's base, which more segments do not lessen.
double sharpest_preferred_bend(const Deck& deck) {
  const CurvatureSeries series = preferred_curvature(deck.beat, deck.rod);
  std::vector<Triple> curvature;
  double largest = 0;
  constexpr int phases = 64;
  for (int k = 0; k < phases; ++k) {
    series.evaluate(two_pi * k / phases, curvature);
    for (const Triple& c : std::span(curvature).subspan(1))
      largest = std::max(largest, std::hypot(c[0], c[1], c[2]));
  }
  return largest * deck.rod.length / deck.rod.segments;
}

/// Empty if the joints follow the stiffness well enough.
std::string stiffness_warning(const Deck& deck) {
  constexpr double most_error = 0.01;
  RodSettings rod = deck.rod;
  const LoadScale load = loads_of(deck).scale;
  const double error = compliance_error(rod, load);
  if (error <= most_error) return {};
  std::string cure = "Make rod.taper or rod.stiffness_profile gentler";
  for (rod.segments *= 2; rod.segments <= deck::max_segments; rod.segments *= 2) {
    if (compliance_error(rod, load) > most_error) continue;
    cure = fmt::format("Set rod.segments to {} or more", rod.segments);
    break;
  }
  return fmt::format(
      "{} segments are too few for the stiffness, which rod.taper or rod.stiffness_profile changes so "
      "quickly that deflections may be {:.1f}% off. {}.",
      deck.rod.segments, 100 * error, cure);
}

}  // namespace

double highest_frequency(const Deck& deck) {
  return deck.carpet.highest_frequency(deck.beat.frequency);
}

double sperm_number(const Deck& deck) {
  const Surroundings fluid = surroundings(deck.fluid, deck.rod);
  double largest = 0;
  for (int j = 0; j < deck.rod.segments; ++j) {
    largest = std::max(largest, fluid.drag[j].normal / segment_section(deck.rod, j).bending_stiffness);
  }
  return deck.rod.length * std::pow(largest * two_pi * highest_frequency(deck), 0.25);
}

std::vector<std::string> warnings_about(const Deck& deck) {
  if (deck.rod.model == RodModel::reduced) return reduced_warnings(deck);
  std::vector<std::string> warnings;
  const int segments = deck.rod.segments;
  const auto require = [&](double needed, const std::string& reason) {
    if (segments >= needed) return;
    warnings.push_back(fmt::format("{} segments are too few for {}. Set rod.segments to {:.0f} or more.",
                                   segments, reason, std::ceil(needed)));
  };
  // Each of these limits keeps its share of the error near 1% of the length.
  constexpr double most_radians_per_joint = 0.5, segments_per_wave = 10, segments_per_bending_length = 3;
  const double bend = sharpest_preferred_bend(deck);
  require(segments * bend / most_radians_per_joint,
          fmt::format("the preferred shape, which turns a joint by {:.2g} rad", bend));
  if (deck.beat.type == BeatType::wave) {
    require(segments_per_wave * deck.rod.length / deck.beat.wavelength, "the beat's wavelength");
  }
  if (deck.beat.type != BeatType::none) {
    const double sperm = sperm_number(deck);
    require(segments_per_bending_length * sperm, fmt::format("the sperm number {:.3g}", sperm));
  }
  if (std::string warning = stiffness_warning(deck); !warning.empty()) warnings.push_back(std::move(warning));
  if (deck.time.step) {
    // Error control never goes beyond this step, lest it miss the motion altogether.
    const double longest =
        StepRule::controlled(chain_of(deck), deck.time.tolerance, highest_frequency(deck)).longest;
    if (std::min(*deck.time.step, deck.output.interval) > 2 * longest) {
      warnings.push_back(
          fmt::format("time.step is too long to follow the beat or the follower forces. Keep it below "
                      "{:.2g}, or leave it out.",
                      longest));
    }
  }
  return warnings;
}

}  // namespace metachron
