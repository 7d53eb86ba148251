// A beat as a laboratory saves it, and the clean table that is made of it.
#pragma once

#include <string>

#include "physics/beat/settings.hpp"
#include "rod/curvature_series.hpp"

namespace metachron {

/// One frame's points, in the file's order and units. No point is repeated in a row.
struct TracedShape {
  double time;
  std::vector<Triple> points;
  bool has_lost_base = false, has_lost_tip = false;  ///< its first point, and its last
};

enum class ZAxis { automatic, up, down };
enum class TraceOrder { automatic, base_first, tip_first };

struct Recording {
  std::string source;               ///< for messages
  std::vector<TracedShape> shapes;  ///< at ascending times, each with at least two points
  bool has_phases = false;          ///< whether the times are said to be in cycles
  /// Whether it is one cycle with phases and no gaps, which is taken as it is.
  bool is_clean = false;
  bool may_be_an_image = true;  ///< in which z counts downward
  /// Whether each point was followed by itself, so that they may be listed in any order.
  bool is_tracked = false;
  std::vector<std::string> notes{}, warnings{};

  // From the deck.
  TraceOrder order = TraceOrder::automatic;
  std::string cilium{};  ///< the number of a line of points, if the file does not name its cilia
  std::optional<double> period{};
  ZAxis z_axis = ZAxis::automatic;
  bool turns_upright = false;
  std::optional<double> wall_angle{};  ///< degrees from +x toward +z
};

/// Points of the data from their base, in rod lengths, and where each lies along the rod.
struct Observation {
  double phase;  ///< cycles
  std::vector<Triple> points;
  std::vector<double> arclengths;
};

struct MeasuredBeat {
  std::vector<Observation> data;
  double period = 1, cycles = 1;   ///< the first in the unit of the times
  std::vector<std::string> notes;  ///< what was done to the data
  std::vector<std::string> warnings;
  unsigned long checksum = 0;  ///< of the recording, unless the table is the file's own
};

/// Sets `beat.table`. Throws Error (bad_input) if the recording holds no beat.
MeasuredBeat measure_beat(const Recording& as_read, int segments, BeatSettings& beat);

/// The distances of the data from the same places on a rod of length one, in rod lengths.
struct Misfit {
  double root_mean_square = 0, largest = 0;
  double worst_phase = 0;
};
Misfit misfit_of(const CurvatureSeries& series, const std::vector<Observation>& data);

/// The nodes of a rod of length one at a phase in cycles, from its base.
std::vector<Triple> preferred_shape(const CurvatureSeries& series, double phase);

}  // namespace metachron
