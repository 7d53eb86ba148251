// Positions in matrices that have no header.
#include <fmt/format.h>

#include <utility>

#include "deck/beats/frame_matrix.hpp"
#include "support/quantile.hpp"

namespace metachron::deck {
namespace {

/// How much the distance between two columns varies from row to row. A cilium keeps its length, whereas its
/// tip goes much further between two frames than its base does.
double unevenness(const std::vector<MatrixRows>& coordinates) {
  const std::size_t height = coordinates[0].size(), width = coordinates[0][0].size();
  double most = 0;
  // One stride alone might be a whole number of periods.
  for (const std::size_t stride : {(width + 10) / 11, (width + 6) / 7, (width + 4) / 5}) {
    std::vector<double> spreads;
    for (std::size_t c = 0; c + stride < width; c += width / 50 + 1) {
      std::vector<double> distances(height);
      for (std::size_t r = 0; r < height; ++r) {
        for (const MatrixRows& rows : coordinates)
          distances[r] = std::hypot(distances[r], rows[r][c + stride] - rows[r][c]);
      }
      const double middle = median(distances);
      for (double& distance : distances) distance = std::abs(distance - middle);
      spreads.push_back(median(distances));
    }
    most = std::max(most, median(spreads));
  }
  return most;
}

bool has_points_in_rows(const std::vector<FrameMatrix>& matrices, const BeatReading& reading) {
  if (const std::optional<bool> said = is_said_to_be_transposed(reading)) return *said;
  std::vector<MatrixRows> cores;
  cores.reserve(matrices.size());
  for (const FrameMatrix& matrix : matrices) cores.push_back(matrix.core());
  // Only one of the files may have labels.
  for (MatrixRows& core : cores) {
    for (const MatrixRows& other : cores) {
      if (core.size() > other.size()) core.erase(core.begin(), core.end() - std::ssize(other));
      for (std::vector<double>& row : core) {
        if (row.size() > other[0].size()) row.erase(row.begin(), row.end() - std::ssize(other[0]));
      }
    }
  }
  if (const std::optional<bool> seen = are_rows_points(std::move(cores))) return *seen;
  if (!matrices[0].may_have_labels) ask_for_axes(reading);
  warn_of_axes(reading);
  return false;
}

/// Whether a third coordinate is DeepLabCut's likelihood: it lies between 0 and 1, while the others are
/// pixels.
bool is_likelihood(const std::vector<PointRow>& rows) {
  constexpr double least_pixels = 10;
  std::vector<double> sizes, thirds;
  for (const PointRow& row : rows) {
    if (std::abs(row.point[2]) > 1) return false;
    sizes.push_back(std::hypot(row.point[0] - rows[0].point[0], row.point[1] - rows[0].point[1]));
    thirds.push_back(row.point[2]);
  }
  return median(thirds) > 0 && quantile(thirds, 0) < quantile(thirds, 1) &&
         quantile(sizes, 0.9) > least_pixels;
}

void take_likelihoods(PointTable& table) {
  if (!table.has_z || !is_likelihood(table.rows)) return;
  for (PointRow& row : table.rows) row.likelihood = std::exchange(row.point[2], 0);
  table.has_z = false;
  table.notes.emplace_back("the third coordinate is taken as a likelihood");
}

/// The usual difference between each column and the one that is `stride` further on.
std::vector<double> steps_along_rows(const MatrixRows& rows, std::size_t stride) {
  std::vector<double> steps, own(rows.size());
  for (std::size_t c = 0; c + stride < rows[0].size(); ++c) {
    std::ranges::transform(rows, own.begin(),
                           [&](const auto& row) { return std::abs(row[c + stride] - row[c]); });
    steps.push_back(median(own));
  }
  return steps;
}

/// A matrix for each coordinate, and the times if a first column has given them.
struct Coordinates {
  std::vector<FrameMatrix> matrices;
  std::vector<double> times;
};

/// If each row holds all coordinates: one point after another, or all x before all y.
std::optional<Coordinates> split_rows(MatrixRows rows) {
  constexpr double clearly = 3;
  constexpr std::size_t least_points = 4;
  if (rows.size() < 3) return std::nullopt;
  Coordinates found{{}, transposed(rows)[0]};
  const double step = found.times[1] - found.times[0];
  const auto is_uneven = [&](double a, double b) { return !(std::abs(b - a - step) < 0.1 * step); };
  if (std::ranges::adjacent_find(found.times, is_uneven) == found.times.end()) {
    for (std::vector<double>& row : rows) row.erase(row.begin());
  } else {
    found.times.clear();
  }
  const std::size_t width = rows[0].size();
  const std::vector<double> steps = steps_along_rows(rows, 1);
  for (const std::size_t axes : {2, 3}) {
    const std::size_t points = width / axes;
    if (width % axes != 0 || points < least_points) continue;
    const bool alternates = quantile(steps, 0.4) > clearly * median(steps_along_rows(rows, axes));
    // Only the seams between the blocks stand out. A row for each point would have one after every frame.
    const auto is_seam = [&](double own) { return clearly * own >= steps[points - 1]; };
    const bool has_blocks =
        points > 2 * least_points && std::cmp_less(std::ranges::count_if(steps, is_seam), axes);
    if (!alternates && !has_blocks) continue;
    for (std::size_t c = 0; c < axes; ++c) {
      MatrixRows& own = found.matrices.emplace_back().rows;
      for (const std::vector<double>& row : rows) {
        own.emplace_back();
        for (std::size_t j = 0; j < points; ++j)
          own.back().push_back(row[alternates ? axes * j + c : points * c + j]);
      }
    }
    return found;
  }
  return std::nullopt;
}

}  // namespace

std::optional<bool> are_rows_points(std::vector<MatrixRows> coordinates) {
  constexpr double clearly = 2;
  constexpr std::size_t least_frames = 4;
  if (coordinates[0][0].size() < least_frames) return false;
  const double as_given = unevenness(coordinates);
  std::ranges::transform(coordinates, coordinates.begin(), transposed);
  const double turned = unevenness(coordinates);
  if (std::max(as_given, turned) > clearly * std::min(as_given, turned)) return turned < as_given;
  return std::nullopt;
}

PointTable points_of_coordinates(std::vector<FrameMatrix> matrices, const BeatReading& reading,
                                 std::span<const double> times, const FrameMatrix* likelihoods) {
  const bool is_transposed = has_points_in_rows(matrices, reading);
  for (FrameMatrix& matrix : matrices) matrix.arrange(is_transposed, reading);
  const FrameMatrix& x = matrices.front();
  for (std::size_t i = 1; i < matrices.size(); ++i) {
    if (matrices[i].rows.size() == x.rows.size() && matrices[i].places.size() == x.places.size()) continue;
    reading.refuse(fmt::format(
        "it has {} frames of {} points, but coordinate {} has {} of {}; give each coordinate alike",
        x.rows.size(), x.places.size(), i + 1, matrices[i].rows.size(), matrices[i].places.size()));
  }
  PointTable table;
  table.notes = x.notes;
  table.has_z = matrices.size() == 3;
  if (times.size() != x.rows.size()) times = x.frames;
  for (std::size_t r = 0; r < x.rows.size(); ++r) {
    for (std::size_t j = 0; j < x.places.size(); ++j) {
      PointRow& row = table.rows.emplace_back(PointRow{times[r], {}});
      for (std::size_t c = 0; c < matrices.size(); ++c) row.point[c] = matrices[c].rows[r][j];
      if (likelihoods != nullptr)
        row.likelihood = is_transposed ? likelihoods->rows[j][r] : likelihoods->rows[r][j];
    }
  }
  take_likelihoods(table);
  return table;
}

bool has_coordinates_side_by_side(const FrameMatrix& matrix) {
  return !matrix.word_in_corner && split_rows(matrix.rows);
}

std::optional<PointTable> points_side_by_side(const FrameMatrix& matrix, const BeatReading& reading) {
  if (matrix.word_in_corner) return std::nullopt;
  std::optional<Coordinates> found = split_rows(matrix.rows);
  const bool is_down_columns = !found;
  if (is_down_columns) found = split_rows(transposed(matrix.rows));
  if (!found) return std::nullopt;
  for (FrameMatrix& own : found->matrices) {
    if (is_down_columns) own.rows = transposed(own.rows);
    own.notes.push_back(fmt::format("each {} is taken to hold {} coordinates of its points",
                                    is_down_columns ? "column" : "row", found->matrices.size()));
  }
  PointTable table = points_of_coordinates(std::move(found->matrices), reading, found->times);
  table.is_tracked = true;
  return table;
}

}  // namespace metachron::deck
