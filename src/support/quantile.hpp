#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace metachron {

/// The value that so large a share of the others does not exceed. NaNs are left out, and no values give zero.
inline double quantile(std::vector<double> values, double share) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return 0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

inline double median(std::vector<double> values) {
  return quantile(std::move(values), 0.5);
}

}  // namespace metachron
