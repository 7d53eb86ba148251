#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <numbers>
#include <span>
#include <type_traits>

namespace metachron {

using Index = std::int64_t;
using Pair = std::array<double, 2>;
using Triple = std::array<double, 3>;

inline constexpr double pi = std::numbers::pi;
inline constexpr double two_pi = 2 * pi;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Triples as three times as many doubles.
template <class Item>
auto flattened(std::span<Item> triples) {
  using Number = std::conditional_t<std::is_const_v<Item>, const double, double>;
  return std::span(reinterpret_cast<Number*>(triples.data()), 3 * triples.size());
}

}  // namespace metachron
