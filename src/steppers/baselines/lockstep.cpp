#include "steppers/baselines/lockstep.hpp"

#include <fmt/format.h>

#include <limits>

#include "support/error.hpp"

namespace metachron::baseline {

void blame(const Carpet& carpet, const std::function<double(Index local)>& badness, double time,
           std::string_view cause) {
  constexpr double infinite = std::numeric_limits<double>::infinity();
  double worst = 0, number = infinite;
  for (Index local = 0; local < carpet.local_rods() && worst < infinite; ++local) {
    const double value = badness(local);
    if (value <= worst) continue;
    worst = std::isnan(value) ? infinite : value;
    number = static_cast<double>(carpet.numbers()[local]);
  }
  const double worst_of_all = carpet.ranks().max(worst);
  if (worst_of_all == 0) return;
  number = carpet.ranks().min(worst == worst_of_all ? number : infinite);
  throw SharedError(ExitCode::numerics,
                    fmt::format("rod {:.0f} failed in the step from t = {:.9g}: {}", number, time, cause));
}

Index steps_per_call(const Carpet& carpet, double nanoseconds_per_rod_step) {
  const double rods = std::ceil(static_cast<double>(carpet.total_rods()) / carpet.ranks().size());
  return std::max<Index>(static_cast<Index>(2e8 / (rods * nanoseconds_per_rod_step)), 1);
}

}  // namespace metachron::baseline
