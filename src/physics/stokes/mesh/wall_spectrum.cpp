#include "physics/stokes/mesh/wall_spectrum.hpp"

#include <cmath>

namespace metachron {
namespace {

/// Orders the entries by channel, in a matrix whose columns are `length` long.
void interleave(std::span<const double> blocks, int levels, int length, std::vector<double>& matrix) {
  const double* entry = blocks.data();
  for (const auto [row, column] : {std::array{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}}) {
    for (int source = column; source < 3 * levels; source += 3) {
      for (int target = row; target < 3 * levels; target += 3)
        matrix[source * length + target] = matrix[target * length + source] = *entry++;
    }
  }
}

/// Appends what matters of a block of rows, times `scale`.
template <class Number>
Band append_band(const double* rows, int length, double negligible, double scale,
                 AlignedVector<Number>& entries) {
  int first = length, last = 0;
  double largest = 0;
  for (int column = 0; column < length; ++column) {
    std::array<double, 4> sizes{};
    for (int row = 0; row < channel_block; row += 4) {
      for (int i = 0; i < 4; ++i) sizes[i] = std::max(sizes[i], std::abs(rows[column * length + row + i]));
    }
    const double size = std::max(std::max(sizes[0], sizes[1]), std::max(sizes[2], sizes[3]));
    if (size <= negligible) continue;
    largest = std::max(largest, size);
    // The kernel takes columns in pairs.
    first = std::min(first, column / 2 * 2);
    last = column / 2 * 2 + 2;
  }
  if (last == 0) return {0, 0};

  constexpr double half_rounding = 1.0 / 4096;
  const auto halve = mesh_kernels<Number>().halve;
  const bool halved = halve != nullptr && largest * half_rounding < negligible;
  const double factor = halved ? 1 / largest : scale;
  // Far smaller entries would make products that are subnormal, and slow.
  const double least = 1e-6 * negligible;
  const Index start = std::ssize(entries), size = (last - first) * channel_block;
  entries.resize(start + size);
  Number* kept = &entries[start];
  for (int column = first; column < last; ++column) {
    for (const double entry : std::span(rows + column * length, channel_block))
      *kept++ = static_cast<Number>(std::abs(entry) < least ? 0 : factor * entry);
  }
  if (halved) {
    halve(size, &entries[start]);
    entries.resize(start + size / 2);
  }
  return {static_cast<std::int16_t>(first), static_cast<std::int16_t>(last),
          halved ? static_cast<float>(scale * largest) : 0};
}

}  // namespace

template <class Number>
WallSpectrum<Number>::WallSpectrum(const GridShape& grid, const Node& size, const ModeMatrices& matrices,
                                   int first, int last)
    : first_(first),
      channels_(grid.width()),
      blocks_((channels_ + channel_block - 1) / channel_block),
      scratch_(8 * blocks_ * channel_block) {
  const int levels = grid.levels->count(), length = blocks_ * channel_block;
  // The kernel adds opposite modes without halving them.
  const double scale = 0.5 / static_cast<double>(size[0] * size[1]);
  std::vector<double> blocks(ModeMatrices::block_count * levels * levels), matrix(length * length);
  Table table;
  for (int x = first; x < last; ++x) {
    table.bands.clear();
    table.entries.clear();
    for (int y = 0; 2 * y <= size[1]; ++y) {
      std::ranges::fill(blocks, 0);
      matrices.add(x, y, blocks);
      interleave(blocks, levels, length, matrix);
      for (int row = 0; row < length; row += channel_block) {
        table.bands.push_back(append_band(&matrix[row], length, matrices.negligible, scale, table.entries));
      }
    }
    tables_.push_back(table);
  }
}

template <class Number>
void WallSpectrum<Number>::apply(int x, Fourier<Number>& line, Fourier<Number>& opposite) {
  const Table& table = tables_[x - first_];
  const Number* entries = table.entries.data();
  const auto multiply = mesh_kernels<Number>().multiply;
  for (int y = 0; 2 * y <= line.size(); ++y) {
    const int minus_y = y == 0 ? 0 : line.size() - y;
    entries = multiply(channels_, &table.bands[y * blocks_], entries,
                       {line.mode(y), opposite.mode(minus_y), line.mode(minus_y), opposite.mode(y)},
                       scratch_.data());
  }
}

template class WallSpectrum<float>;
template class WallSpectrum<double>;

}  // namespace metachron
