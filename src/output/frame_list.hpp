#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/types.hpp"

namespace metachron {

/// The frames so far.
struct FrameList {
  const std::vector<double>& times;
  /// For each dataset that some frames may lack, a number for each frame, which is not zero if it is there.
  const std::map<std::string, std::vector<double>>& optional;

  bool holds(Index frame, const std::string& dataset) const {
    const auto found = optional.find(dataset);
    return found != optional.end() && frame < std::ssize(found->second) && found->second[frame] != 0;
  }
};

}  // namespace metachron
