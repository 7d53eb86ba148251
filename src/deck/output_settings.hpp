#pragma once

#include <filesystem>
#include <optional>

namespace metachron {

enum class Precision { float64, float32 };

/// The deck's [output].
struct OutputSettings {
  std::filesystem::path directory;
  double interval = 0;                        ///< T
  std::optional<double> checkpoint_interval;  ///< T
  Precision precision = Precision::float64;
};

}  // namespace metachron
