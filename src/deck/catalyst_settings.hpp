#pragma once

#include <filesystem>

namespace metachron {

/// The deck's [catalyst].
struct CatalystSettings {
  std::filesystem::path script;  ///< empty for none
  double interval = 0;           ///< T
};

}  // namespace metachron
