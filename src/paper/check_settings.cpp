#include "paper/check_settings.hpp"

#include <fmt/format.h>

#include "paper/search.hpp"
#include "paper/series.hpp"
#include "support/error.hpp"

namespace metachron {

void check_reduced_settings(const ReducedSettings& settings, double rod_length) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw Error(ExitCode::bad_input, message);
  };
  const auto finite = [](double x) { return std::isfinite(x); };
  const double period = settings.period_for(rod_length);
  require(rod_length > 0 && finite(rod_length), "rod.length must be positive and finite");
  require(period > 0 && finite(period), "reduced.period must be positive and finite");
  require(std::ranges::all_of(settings.a, finite), "reduced.a must hold finite numbers");
  require(std::ranges::all_of(settings.c, finite), "reduced.c must hold finite numbers");
  require(finite(settings.initial_tempo), "reduced.initial_tempo must be finite");
  require(settings.gain >= 0 && finite(settings.gain), "reduced.gain must be finite and not negative");
  require(std::abs(settings.modulation) < 1,
          "reduced.modulation must lie strictly between -1 and 1, or the rod would stop");

  // A′s + 1 is linear in s and 1 at the base, so it is least at the tip.
  const auto [u, slope] =
      paper::find_minimum([&](double x) { return paper::evaluate_series(settings.a, period, x)[1]; },
                          {0, period}, 32 * static_cast<int>(settings.a.size() + 1));
  if (slope * rod_length + 1 > 0) return;
  throw Error(
      ExitCode::bad_input,
      fmt::format("reduced.a: characteristics cross (A's + 1 = 0) at s = {:.6g}, u = {:.6g}, on a rod of "
                  "length {:.6g}; scale the harmonics of A by less than {:.3g}, or lengthen reduced.period",
                  -1 / slope, u, rod_length, -1 / (slope * rod_length)));
}

}  // namespace metachron
