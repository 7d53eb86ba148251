// Beats that are matrices, with frames along one axis and points along the other.
#pragma once

#include "deck/beats/layouts.hpp"

namespace metachron::deck {

using MatrixRows = std::vector<std::vector<double>>;

/// Gaps are NaN, and all rows are equally long.
struct FrameMatrix {
  MatrixRows rows;
  bool may_have_labels = false;  ///< in its first row and column
  std::string titles{};          ///< its name, or all above the numbers, in lower case
  std::vector<double> frames{};
  std::vector<double> places{};  ///< of the columns along the cilium
  std::vector<std::string> notes{};
  std::optional<std::pair<Place, std::string>> word_in_corner{};

  /// Without the row and the column that may be labels.
  MatrixRows core() const;

  /// Gives it a row for each frame, and sets `frames` and `places` from its labels or by counting.
  void arrange(bool is_transposed, const BeatReading& reading);
};

MatrixRows transposed(const MatrixRows& rows);

FrameMatrix read_matrix(std::string_view text, const BeatReading& reading);
/// From a table, or an array of two axes.
FrameMatrix matrix_of(const DataItem& item, const BeatReading& reading);

/// Whether beat.axes gives a matrix a row for each point, if it is set.
std::optional<bool> is_said_to_be_transposed(const BeatReading& reading);
// Where the numbers cannot tell. A table of text is documented to have a row for each frame.
[[noreturn]] void ask_for_axes(const BeatReading& reading);
void warn_of_axes(const BeatReading& reading);

/// From matrices of x and z, or of x, y and z. `times` are those of the frames, if it has as many.
PointTable points_of_coordinates(std::vector<FrameMatrix> matrices, const BeatReading& reading,
                                 std::span<const double> times = {},
                                 const FrameMatrix* likelihoods = nullptr);

/// From a matrix of each coordinate. Empty if the numbers do not tell.
std::optional<bool> are_rows_points(std::vector<MatrixRows> coordinates);

/// Whether each row holds all coordinates of its points: one point after another, or all x before all y.
bool has_coordinates_side_by_side(const FrameMatrix& matrix);
/// From such a matrix, or one whose columns are so.
std::optional<PointTable> points_side_by_side(const FrameMatrix& matrix, const BeatReading& reading);

/// Tangent angles from +z toward +x.
Recording read_angles(FrameMatrix matrix, const BeatReading& reading);

}  // namespace metachron::deck
