// What [magnet] leaves out unless it is asked. A deck that sets the key either way is not told.
#include <fmt/format.h>

#include "carpet/extent.hpp"
#include "deck/sections.hpp"
#include "formula/derivative.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron::deck {
namespace {

/// Of the torque, below which neither matters.
constexpr double least_share = 0.02;

/// The most that the field changes over a rod's length, over its largest size, where the rods can reach.
double field_change_over_rod(const Deck& deck) {
  constexpr Index samples = 1000;
  const Formulas field = deck.load.formulas_of("field");
  std::vector<Formulas> slopes;
  for (const Variable axis : {Variable::x, Variable::y, Variable::z})
    slopes.push_back({derivative(field[0], axis), derivative(field[1], axis), derivative(field[2], axis)});
  const double length = deck.largest_rod().length;
  const auto [low, high] = CarpetExtent(deck.carpet, length).box_of_roots();
  double size = 0, slope = 0;
  for (Index sample = 0; sample < samples; ++sample) {
    const auto draw = [&](Index purpose) { return uniform_random(0, sample, purpose); };
    const double s = draw(0) * length, x = std::lerp(low[0], high[0], draw(1)),
                 y = std::lerp(low[1], high[1], draw(2));
    const double z = std::lerp(low[2], high[2], draw(6));
    const FormulaPoint point = point_of_rod(draw(3) * (deck.time.end > 0 ? deck.time.end : 1), {x, y, z}, s,
                                            {x + s * (draw(4) - 0.5), y + s * (draw(5) - 0.5), z + s});
    size = std::fmax(size, triples::length_of(value_of(field, point)));
    for (const Formulas& by_axis : slopes)
      slope = std::fmax(slope, triples::length_of(value_of(by_axis, point)));
  }
  return slope * length / size;
}

}  // namespace

void warn_of_magnets(Reader& reader, const Deck& deck) {
  const LoadSettings& load = deck.load;
  const Entry* field = reader.document().find("magnet.field");
  if (field == nullptr || !reader.is_sound() || !load.acts("field") ||
      !(load.acts("moment") || load.acts("susceptibility")))
    return;
  const auto is_left_out = [&](const char* key) { return reader.document().find(key) == nullptr; };

  if (is_left_out("magnet.gradient_force") && variables_of(load.formulas_of("field")).meets(of_point)) {
    if (const double change = field_change_over_rod(deck); change > least_share) {
      reader.problems().warn(
          field->place,
          fmt::format(
              "magnet.field changes by up to {:.0f}% over a rod's length, but its gradient pulls on "
              "nothing. Set magnet.gradient_force = true for that force, or false for the torque alone.",
              100 * change));
    }
  }
  const auto is_by_hand = [&](Variables along) {
    return variables_of(load.formulas_of("moment")).meets(along) ||
           variables_of(load.formulas_of("susceptibility")).meets(along);
  };
  const auto matters = [](double radius) { return std::abs(radius * radius - 1) > least_share; };
  const VariationRange range = deck.carpet.variations();
  const bool tapers = matters(deck.rod.taper) && !is_by_hand({Variable::s});
  const bool differs = (matters(range.least.radius) || matters(range.most.radius)) && !is_by_hand(of_root);
  if (is_left_out("magnet.follows_area") && (tapers || differs)) {
    reader.problems().warn(
        field->place,
        fmt::format(
            "{}, but the magnetic moment per length stays the same. Set magnet.follows_area = true for one "
            "material, whose moment goes as the radius squared, or false to keep it so.",
            tapers ? "rod.taper changes the radius" : "the rods' radii differ"));
  }
}

}  // namespace metachron::deck
