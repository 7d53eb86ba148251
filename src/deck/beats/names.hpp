// What the name of a column or an array says.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace metachron::deck {

struct AxisName {
  enum Axis : std::size_t { x, y, z, likelihood };

  Axis axis;
  std::string rest;  ///< in lower case; the same for all coordinates of one thing
};

/// For names such as "x", "X3", "tip.x", "tipX", "xs", "xdata" and "p2_likelihood (a unit)".
std::optional<AxisName> split_axis_name(std::string_view name);

/// Zero if the name has none.
unsigned long last_number(std::string_view name);
std::string without_number(std::string_view name);

}  // namespace metachron::deck
