// What the readers of the layouts share. They report a table's bad rows to `Problems`, and then throw
// Reported.
#pragma once

#include <span>

#include "deck/beats/beat_files.hpp"

namespace metachron::deck {

/// One file as it is being read.
struct BeatReading {
  struct Reported {};

  std::string source;
  const BeatKeys& keys;
  Problems& problems;

  /// Reports a problem, and throws Reported.
  [[noreturn]] void refuse(std::string_view message, std::size_t line = 0) const;
};

/// NaN stands for what is lost, or not given.
struct PointRow {
  double time;
  Triple point;
  double likelihood = NAN;
  double cilium = NAN;  ///< a place in the table's `words`
  std::size_t line = 0;
};

/// Every layout of positions comes to this. The points of a frame are in their order along the cilium.
struct PointTable {
  std::vector<PointRow> rows;
  std::vector<std::string> words;
  std::string time_name = "frame";
  bool has_z = true;        ///< if not, y is the picture's vertical axis
  bool is_tracked = false;  ///< see Recording
  std::vector<std::string> notes;
};

Recording gather_shapes(PointTable table, const BeatReading& reading);

/// Drops the shapes of a single point, and refuses if too few are left.
Recording with_enough_shapes(Recording recording, const BeatReading& reading);

/// The place among `names` of the one that beat.cilium picks, or that is alone.
std::size_t pick_cilium(const std::vector<std::string>& names, const BeatReading& reading);

// The names that a header's cells may have, as `bare_name` gives them.
const std::vector<std::string>& time_names();
const std::vector<std::string>& cilium_names();
const std::vector<std::string>& likelihood_names();

// Each of these returns nothing if the table is not in its layout.

/// A row for each point, with the columns that a header or beat.columns names.
std::optional<PointTable> read_point_rows(std::string_view text, const BeatReading& reading);
/// A row for each frame, under a header such as x0, y0, x1, y1, or DeepLabCut's.
std::optional<PointTable> read_wide_table(std::string_view text, const BeatReading& reading);

/// A table in any layout.
Recording read_table(std::string_view text, const BeatReading& reading);

/// Refuses a table whose layout is unknown, with the keys that read it if there are any.
[[noreturn]] void advise_on_layout(std::string_view text, const BeatReading& reading);

/// The arrays or sheets of a MATLAB, NumPy, HDF5 or Excel file.
Recording read_arrays(const std::vector<DataItem>& items, const BeatReading& reading);

/// `beat.KEY = ["a", "b"]`
std::string key_with_list(std::string_view key, std::span<const std::string> words);

}  // namespace metachron::deck
