#pragma once

#include <array>
#include <cstdint>
#include <numbers>

namespace metachron {

using Index = std::int64_t;
using Pair = std::array<double, 2>;
using Triple = std::array<double, 3>;

inline constexpr double pi = std::numbers::pi;
inline constexpr double two_pi = 2 * pi;

}  // namespace metachron
