#include "simulation/deck_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "carpet/extent.hpp"
#include "deck/text/limits.hpp"
#include "physics/beat/beat.hpp"
#include "physics/beat/beats.hpp"
#include "physics/fluid/drag.hpp"
#include "rod/compliance_error.hpp"
#include "rod/cross_section.hpp"
#include "simulation/beat_notes.hpp"
#include "simulation/cell_warnings.hpp"
#include "simulation/motor_notes.hpp"
#include "simulation/reduced_notes.hpp"
#include "steppers/semi_analytic.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// Empty unless the series of a beat's formulas misses them.
std::string harmonics_warning(const Deck& deck) {
  if (deck.beat.type != BeatType::formula) return {};
  using namespace triples;
  constexpr int phases = 500;
  constexpr double most_misfit = 0.02;
  const CurvatureSeries series = formula_beat(deck.beat, deck.rod);
  std::vector<Triple> curvature;
  double misfit = 0, whole = 0;
  FormulaPoint point;
  for (int k = 0; k < phases; ++k) {
    series.evaluate(point[Variable::phi] = two_pi * (k + 0.5) / phases, curvature);
    for (int j = 0; j < deck.rod.segments; ++j) {
      point[Variable::s] = deck.rod.length * j / deck.rod.segments;
      const Triple wanted = value_of(deck.beat.curvature, point), gap = curvature[j] - wanted;
      misfit += dot(gap, gap);
      whole += dot(wanted, wanted);
    }
  }
  if (misfit <= most_misfit * most_misfit * whole) return {};
  return fmt::format(
      "beat.curvature is followed only to {:.0f}% by {} harmonics. Make it smooth in phi, and the same at 0 "
      "and 2π.",
      100 * std::sqrt(misfit / whole), series.harmonics());
}

/// The largest angle that the beat asks of one of the deck's joints, by its curvature on a rod of `segments`.
/// The clamp's is left out, since it carries the tilt of a measured beat's base, which more segments do not
/// lessen.
double sharpest_preferred_bend(const Deck& deck, int segments) {
  RodSettings rod = deck.rod;
  rod.segments = segments;
  const CurvatureSeries series = preferred_curvature(deck.beat, rod, deck.carpet.variations().floppiest());
  std::vector<Triple> curvature;
  double largest = 0;
  constexpr int phases = 64;
  for (int k = 0; k < phases; ++k) {
    series.evaluate(two_pi * k / phases, curvature);
    for (const Triple& c : std::span(curvature).subspan(1))
      largest = std::max(largest, std::hypot(c[0], c[1], c[2]));
  }
  return largest * deck.largest_rod().length / deck.rod.segments;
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
  return deck.carpet.highest_frequency(deck.beat);
}

double sperm_number(const Deck& deck) {
  const RodSettings rod = deck.rod.varied(deck.carpet.variations().floppiest());
  const Surroundings fluid = surroundings(deck.fluid, rod);
  double largest = 0;
  for (int j = 0; j < deck.rod.segments; ++j) {
    largest = std::max(largest, fluid.drag[j].normal / segment_section(rod, j).bending_stiffness);
  }
  return rod.length * std::pow(largest * two_pi * highest_frequency(deck), 0.25);
}

double magnetic_number(const Deck& deck) {
  const RodSettings rod = deck.rod.varied(deck.carpet.variations().floppiest());
  constexpr Index samples = 1000;
  const auto [low, high] = CarpetExtent(deck.carpet, rod.length).box_of_roots();
  double torque = 0;
  for (Index sample = 0; sample < samples; ++sample) {
    const auto draw = [&](Index purpose) { return uniform_random(0, sample, purpose); };
    const double s = draw(0) * rod.length, x = std::lerp(low[0], high[0], draw(1)),
                 y = std::lerp(low[1], high[1], draw(2)), z = std::lerp(low[2], high[2], draw(4));
    const auto size = [&](const char* name) {
      return triples::length_of(value_of(deck.load.formulas_of(name),
                                         point_of_rod(draw(3) * deck.time.end, {x, y, z}, s, {x, y, z + s})));
    };
    torque = std::max(torque, size("field") * (size("moment") + size("susceptibility") * size("field")));
  }
  return torque * rod.length * rod.length / rod.bending_stiffness;
}

std::vector<std::string> warnings_about(const Deck& deck) {
  if (deck.rod.model == RodModel::reduced) return reduced_warnings(deck);
  std::vector<std::string> warnings = warnings_about_cell(deck);
  if (deck.carpet.rods() == 0) return warnings;
  const int segments = deck.rod.segments;
  const auto require = [&](double needed, const std::string& reason) {
    const int most = deck.fluid.model == FluidModel::stokes ? deck::max_stokes_segments : deck::max_segments;
    if (segments >= needed) return;
    if (needed > most) {
      return warnings.push_back(
          fmt::format("{} segments are too few for {}, and so is the limit of {}. Check the deck's "
                      "values and their units.",
                      segments, reason, most));
    }
    warnings.push_back(fmt::format("{} segments are too few for {}. Set rod.segments to {:.0f} or more.",
                                   segments, reason, std::ceil(needed)));
  };
  // Each of these limits keeps its share of the error near 1% of the length.
  constexpr double most_radians_per_joint = 0.5, segments_per_wave = 10, segments_per_bending_length = 3;
  // Finer rods find ever sharper kinks in measured shapes, so advice that is based on their own would never
  // end. It is based on one fixed rod.
  constexpr int for_tables = 32;
  const int for_advice = deck.beat.type == BeatType::table ? for_tables : segments;
  if (const double bend = sharpest_preferred_bend(deck, std::min(segments, for_advice));
      bend > most_radians_per_joint) {
    const double finer_bend = segments < for_advice ? sharpest_preferred_bend(deck, for_advice) : bend;
    require(segments * std::max(bend, finer_bend) / most_radians_per_joint,
            fmt::format("the preferred shape, which turns a joint by {:.2g} rad", bend));
  }
  if (const std::string warning = deck.beat.type == BeatType::table ? misfit_warning(deck) : "";
      !warning.empty())
    warnings.push_back(warning);
  if (deck.beat.type == BeatType::wave) {
    require(segments_per_wave * (deck.beat.scales_wavelength ? deck.rod : deck.largest_rod()).length /
                deck.beat.wavelength,
            "the beat's wavelength");
  }
  if (deck.beat.type != BeatType::none) {
    const double sperm = sperm_number(deck);
    require(segments_per_bending_length * sperm, fmt::format("the sperm number {:.3g}", sperm));
  }
  if (deck.beat.has_motors()) {
    const Motors& motors = deck.beat.motors;
    require(segments_per_bending_length / 2 * std::sqrt(motors.sliding_stiffness), "beat.sliding_stiffness");
    std::ranges::move(motor_warnings(deck), std::back_inserter(warnings));
  }
  if (deck.load.acts("field")) {
    // A field bends only the length L / √q, so the tip hardly feels an error there.
    const double q = magnetic_number(deck);
    require(segments_per_bending_length / 2 * std::sqrt(q), fmt::format("the magnetic number {:.3g}", q));
  }
  for (const std::string& warning : {stiffness_warning(deck), harmonics_warning(deck)}) {
    if (!warning.empty()) warnings.push_back(warning);
  }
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
    const double step = std::min(*deck.time.step, deck.output.interval);
    if (const double needed = even_step_for_formulas(deck, step, deck.time.end); needed < step) {
      warnings.push_back(
          fmt::format("time.step passes over a pulse or an oscillation in a formula. Keep it well below "
                      "{:.2g}, or leave it out.",
                      needed));
    }
  }
  return warnings;
}

}  // namespace metachron
