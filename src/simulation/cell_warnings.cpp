#include "simulation/cell_warnings.hpp"

#include <fmt/format.h>

#include <functional>

#include "carpet/extent.hpp"
#include "physics/loads/loads.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

/// One axis of the cell.
class CellSide {
 public:
  CellSide(const Deck& deck, int axis)
      : deck_(deck),
        extent_(deck.carpet, deck.rod.length),
        axis_(axis),
        name_("xy"[axis]),
        count_(deck.carpet.count[axis]),
        has_lattice_(deck.carpet.has_lattice()) {}

  std::string lag_warning() const {
    const double lag = deck_.beat.phase_lag[axis_], rods = static_cast<double>(count_);
    // Digits that were left off a lag such as 1/3 are no fault.
    const auto fits = [&](double count) {
      return std::abs(std::remainder(count * lag, 1)) <= rounding * std::abs(std::remainder(lag, 1));
    };
    if (!has_lattice_ || deck_.beat.type == BeatType::none || deck_.beat.random_phase || fits(rods))
      return {};
    const std::string nearest =
        count_ == 1 ? "Only the lag 0 fits"
                    : fmt::format("The nearest lags that fit are {:.6g} and {:.6g}",
                                  std::floor(rods * lag) / rods + 0.0, std::ceil(rods * lag) / rods + 0.0);
    return fmt::format(
        "beat.phase_lag = {:g} along {} does not fit the periodic cell of {} rod{}: that holds {:.3g} waves, "
        "so the phase jumps at its edge, and the flow may be far off. {}.{}",
        lag, name_, count_, count_ > 1 ? "s" : "", std::abs(rods * lag), nearest, count_that(fits));
  }

  std::string patch_warning() const {
    if (!deck_.carpet.patches) return {};
    const double between = deck_.carpet.patches->spacing[axis_], size = extent_.size[axis_];
    const auto fits = [&](double count) {
      const double width = count * extent_.spacing[axis_];
      return width > between / 2 && std::abs(std::remainder(width, between)) <=
                                        rounding * std::min(between, 5 * extent_.spacing[axis_]);
    };
    if (fits(static_cast<double>(count_))) return {};
    return fmt::format(
        "carpet.patch_spacing = {:g} along {} does not fit the periodic cell, which is {:g} wide, so the "
        "patches are cut or unevenly spaced at its edge. The nearest spacing that fits is {:.6g}.{}",
        between, name_, size, size / std::max(std::round(size / between), 1.0), count_that(fits));
  }

  std::string formula_warning(const std::string& key, const Formulas& formulas) const {
    const Variables along =
        axis_ == 0 ? Variables{Variable::x0, Variable::x} : Variables{Variable::y0, Variable::y};
    if (!variables_of(formulas).meets(along) || repeats_over(formulas, extent_.size[axis_])) return {};
    const auto fits = [&](double count) { return repeats_over(formulas, count * extent_.spacing[axis_]); };
    return fmt::format(
        "the formula in {0} does not repeat with the periodic cell, which is {1:g} wide along {2}. Every "
        "cell has the values of the first, so the flow may be far off. Give it a wavelength that divides "
        "{1:g}, or write mod({2}0, {1:g}) or mod({2}, {1:g}) if that is meant.{3}",
        key, extent_.size[axis_], name_, has_lattice_ ? count_that(fits) : "");
  }

 private:
  static constexpr double rounding = 0.05;

  /// Empty if no larger cell is found.
  std::string count_that(const std::function<bool(double)>& fits) const {
    constexpr Index most_added = 256;
    const bool needs_pairs = axis_ == 1 && deck_.carpet.lattice == Lattice::hexagonal;
    for (std::array count = deck_.carpet.count; ++count[axis_] <= count_ + most_added;) {
      if (!(needs_pairs && count[axis_] % 2 == 1) && fits(static_cast<double>(count[axis_])))
        return fmt::format(" Or set carpet.count = [{}, {}].", count[0], count[1]);
    }
    return {};
  }

  /// Whether a shift changes them by little, for how much they vary along this axis at all.
  bool repeats_over(const Formulas& formulas, double shift) const {
    using namespace triples;
    constexpr Index samples = 200;
    double change = 0, variation = 0, size = 0;
    for (Index sample = 0; sample < samples; ++sample) {
      const auto draw = [&](Index purpose) { return uniform_random(0, sample, purpose); };
      const double s = draw(0) * deck_.rod.length, time = draw(1) * (deck_.time.end > 0 ? deck_.time.end : 1);
      const auto moved_by = [&](double distance) {
        Pair root{extent_.roots.low[0] + draw(2) * extent_.size[0],
                  extent_.roots.low[1] + draw(3) * extent_.size[1]};
        root[axis_] += distance;
        const double z = std::lerp(extent_.heights[0], extent_.heights[1], draw(5));
        return value_of(formulas, point_of_rod(time, {root[0], root[1], z}, s,
                                               {root[0] + s / 2, root[1] + s / 3, z + s}));
      };
      // Sums, since a jump in a formula may fall between two roundings of one place.
      size += std::fmax(length_of(moved_by(0)), 0);
      change += std::fmax(length_of(moved_by(shift) - moved_by(0)), 0);
      variation += std::fmax(length_of(moved_by(draw(4) * shift) - moved_by(0)), 0);
    }
    return change <= rounding * variation + 1e-9 * size;
  }

  const Deck& deck_;
  CarpetExtent extent_;
  int axis_;
  char name_;
  Index count_;
  bool has_lattice_;
};

}  // namespace

std::vector<std::string> warnings_about_cell(const Deck& deck) {
  std::vector<std::string> warnings;
  // Otherwise no rod feels another, and no flow is drawn from them.
  const bool has_neighbours =
      deck.fluid.model == FluidModel::stokes || deck.contact.rods || deck.fluid.measures_flow();
  for (int axis = 0; deck.carpet.periodic && axis < (deck.fluid.wall || deck.bodies.empty() ? 2 : 1);
       ++axis) {
    const CellSide side(deck, axis);
    warnings.push_back(side.patch_warning());
    if (!has_neighbours) continue;
    warnings.push_back(side.lag_warning());
    // Whole turns make no difference.
    const auto on_circle = [](const Formula& angle, double turn) {
      const Formula radians(Operation::multiply, {two_pi / turn, angle});
      return Formulas{Formula(Operation::cos, {radians}), Formula(Operation::sin, {radians}), 0};
    };
    if (deck.fluid.duct || deck.carpet.table.summary.is_on_wall) {
      warnings.push_back(side.formula_warning("beat.phase", on_circle(deck.beat.phase_by_place, 1)));
      warnings.push_back(
          side.formula_warning("beat.direction", on_circle(deck.beat.direction_by_place, 360)));
    }
    for (const LoadKey& key : load_keys()) {
      if (key.kind != LoadKey::slope)
        warnings.push_back(side.formula_warning(key.full_name(), deck.load.formulas_of(key.name)));
    }
    if (deck.rod.rest_formulas)
      warnings.push_back(side.formula_warning("rod.rest_curvature", *deck.rod.rest_formulas));
  }
  std::erase(warnings, "");
  return warnings;
}

}  // namespace metachron
