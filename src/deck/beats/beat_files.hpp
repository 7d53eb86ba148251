// Reads a beat's files, in the layouts in which laboratories save them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "deck/tables/data_file.hpp"
#include "deck/text/problems.hpp"
#include "physics/beat/recording.hpp"

namespace metachron::deck {

enum class Layout { points, angles };
enum class AngleUnit { automatic, degrees, radians };

/// The keys that say how to read the files. An empty one leaves it to the files.
struct BeatKeys {
  Layout layout = Layout::points;
  std::vector<std::string> columns, axes, arrays;
  std::string cilium;
  AngleUnit angle_unit = AngleUnit::automatic;
  TraceOrder order = TraceOrder::automatic;
  double likelihood = 0.6;  ///< below which a point is lost; DeepLabCut's own default
};

struct BeatFile {
  std::string source;
  std::vector<DataItem> items;
};

/// From one file, or from one for each coordinate. Returns nothing if it has reported a problem.
std::optional<Recording> read_recording(const std::vector<BeatFile>& files, const BeatKeys& keys,
                                        Problems& problems);

}  // namespace metachron::deck
