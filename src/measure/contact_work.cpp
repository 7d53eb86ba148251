#include "measure/contact_work.hpp"

#include <fmt/format.h>

#include <cmath>

namespace metachron {

std::string warning_of_contact_work(const Series& series, bool has_fixed_steps) {
  constexpr double most_share = 0.05;
  const auto gain = [&](const char* name) {
    const std::vector<double>& totals = series.column(name);
    return totals.back() - totals[(totals.size() - 1) / 2];
  };
  const double share = std::abs(gain("contact_work") / gain("work"));
  if (!(share > most_share)) return {};
  return fmt::format(
      "contact did {:.2g}% of the rods' work in the run's second half, and should do none. The steps do not "
      "follow "
      "how rods wedge and snap free, so mean_power may be off by as much. {}, or let metachron converge find "
      "the error.",
      100 * share, has_fixed_steps ? "Leave out time.step" : "Lower time.tolerance");
}

}  // namespace metachron
