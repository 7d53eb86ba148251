// Reads a beat's files, in the layouts in which laboratories save them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "deck/problems.hpp"
#include "physics/beat/recording.hpp"

namespace metachron::deck {

struct BeatText {
  std::string source, text;  ///< decoded
};

enum class AngleUnit { automatic, degrees, radians };

// Each returns nothing if it has reported a problem.

/// A row for each point. If `columns` is empty, a header names them.
std::optional<Recording> parse_points(const BeatText& file, const std::vector<std::string>& columns,
                                      Problems& problems);

/// Tangent angles from +z toward +x, with a row for each frame and a column for each arclength.
std::optional<Recording> parse_angles(const BeatText& file, AngleUnit unit, Problems& problems);

/// A file for x, perhaps one for y, and one for z, each with a row for each frame and a column for each
/// point.
std::optional<Recording> parse_matrices(const std::vector<BeatText>& files, Problems& problems);

/// Drops the shapes of a single point, and reports if too few are left.
std::optional<Recording> with_enough_shapes(Recording recording, Problems& problems);

}  // namespace metachron::deck
