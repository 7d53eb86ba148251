// A beat repeats in time, or its last shape leads back to its first. Along the cilium it does neither, unless
// it is a wave of one amplitude. Even then a film mostly has more cycles than the cilium has waves.
#include "deck/beats/time_axis.hpp"

#include <complex>

namespace metachron::deck {
namespace {

/// The tangents of some columns, less their means, as they change from row to row.
class Tangents {
 public:
  explicit Tangents(const MatrixRows& angles) : rows_(std::min<std::size_t>(angles.size(), 2000)) {
    const std::size_t width = angles[0].size();
    for (std::size_t c = 0; c < width; c += (width + 15) / 16) {
      std::vector<std::complex<double>> column;
      std::complex<double> sum;
      double count = 0;
      for (std::size_t r = 0; r < rows_; ++r) {
        column.emplace_back(std::cos(angles[r][c]), std::sin(angles[r][c]));
        if (std::isnan(angles[r][c])) continue;
        sum += column.back();
        ++count;
      }
      if (count == 0) continue;
      variance_ += 1 - std::norm(sum / count);
      columns_.push_back(std::move(column));
    }
    variance_ /= static_cast<double>(columns_.size());
  }

  std::size_t rows() const { return rows_; }
  bool change_at_all() const { return variance_ > 1e-10; }

  /// The mean square change over a lag in rows, from the rows `first` to `last`, over that between unrelated
  /// rows.
  double change(double lag, std::size_t first, std::size_t last) const {
    const auto whole = static_cast<std::size_t>(lag);
    const double share = lag - static_cast<double>(whole);
    double sum = 0, count = 0;
    for (const auto& column : columns_) {
      for (std::size_t r = first; r <= last && r + whole + (share > 0 ? 1 : 0) < rows_; ++r) {
        const auto later =
            (1 - share) * column[r + whole] + share * column[std::min(r + whole + 1, rows_ - 1)];
        if (const double square = std::norm(later - column[r]); !std::isnan(square)) {
          sum += square;
          ++count;
        }
      }
    }
    return count > 0 ? sum / (2 * count * variance_) : 1;
  }

 private:
  std::size_t rows_;
  std::vector<std::vector<std::complex<double>>> columns_;
  double variance_ = 0;
};

struct Repetition {
  double miss = 1;  ///< by which it fails to repeat or to close, as a share of its variance
  double cycles = 1;
};

Repetition repetition_down(const MatrixRows& angles) {
  constexpr double gone = 0.8, back = 0.6, lags_per_row = 4;
  const Tangents tangents(angles);
  const std::size_t rows = tangents.rows();
  const auto length = static_cast<double>(rows);
  Repetition found;
  if (rows < 3 || !tangents.change_at_all()) return found;
  bool has_gone = false;
  for (int n = 1; n < 0.8 * length * lags_per_row; ++n) {
    const double change = tangents.change(n / lags_per_row, 0, rows);
    if (change > gone && found.miss < back) break;
    has_gone = has_gone || change > gone;
    if (has_gone && change < std::min(found.miss, back)) found = {change, length * lags_per_row / n};
  }
  // Noise alone would close as well as it goes on.
  if (rows >= 8 && tangents.change(1, 0, rows) > gone) return found;
  // The first row may have been set aside as labels, so the gap may be two steps.
  double widest_step = 0;
  for (std::size_t r = 0; r + 1 < rows; ++r) widest_step = std::max(widest_step, tangents.change(1, r, r));
  found.miss = std::min(found.miss, std::max(tangents.change(length - 1, 0, 0) - 4.5 * widest_step, 0.0));
  return found;
}

}  // namespace

bool has_time_along_rows(const MatrixRows& angles, const BeatReading& reading) {
  constexpr double most_waves = 3.5, usual_waves = 2.5, more = 1.4, better = 3, noise = 0.01, no_repeat = 0.5;
  if (const std::optional<bool> said = is_said_to_be_transposed(reading)) return *said;
  const Repetition down = repetition_down(angles), along = repetition_down(transposed(angles));
  const auto is_time = [&](const Repetition& one, const Repetition& other) {
    return (one.cycles > most_waves && one.cycles > more * other.cycles) ||
           (better * (one.miss + noise) < other.miss + noise && other.cycles < more * one.cycles);
  };
  if (is_time(down, along) || down.cycles > more * along.cycles || along.miss > no_repeat) return false;
  if (is_time(along, down)) return true;
  if (along.cycles > std::max(usual_waves, more * down.cycles)) ask_for_axes(reading);
  warn_of_axes(reading);
  return false;
}

}  // namespace metachron::deck
