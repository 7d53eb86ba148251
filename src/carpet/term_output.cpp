#include "carpet/term_output.hpp"

#include <fmt/format.h>

namespace metachron {

Error not_a_number(const std::string& name, Index rod, double time) {
  return {ExitCode::numerics,
          fmt::format("{} of rod {} is not a number at t = {:.9g}. Check the deck's values and their units.",
                      name, rod, time)};
}

}  // namespace metachron
