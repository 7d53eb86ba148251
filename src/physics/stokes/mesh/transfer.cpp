#include "physics/stokes/mesh/transfer.hpp"

#include "physics/stokes/mesh/mesh_kernels.hpp"
#include "physics/stokes/mesh/spline_fit.hpp"

namespace metachron {
namespace {

/// The two-scale relation: `order` boxes of this width, convolved.
std::vector<double> two_scale_taps(int order, Index width) {
  std::vector<double> taps{static_cast<double>(width)};
  for (int box = 0; box < order; ++box) {
    std::vector<double> wider(taps.size() + width - 1);
    for (Index i = 0; i < std::ssize(taps); ++i) {
      for (Index k = 0; k < width; ++k) wider[i + k] += taps[i] / static_cast<double>(width);
    }
    taps = wider;
  }
  return taps;
}

/// One row of a link's nodes, if a single piece holds it just as the kernels want it.
template <class Value>
Value* row_in_place(const Pieces<Value>& pieces, const Nodes& row) {
  return pieces.all.size() == 1 && pieces.width % 8 == 0 ? pieces.values(pieces.all.front(), row.low)
                                                         : nullptr;
}

}  // namespace

template <class Number>
Transfer<Number>::Filter::Filter(const Eigen::MatrixXd& matrix) {
  for (Index row = 0; row < matrix.rows(); ++row) {
    Index first = 0, last = matrix.cols();
    // Far smaller weights would make products that are subnormal, and slow.
    const auto is_zero = [&](Index column) { return std::abs(matrix(row, column)) < 1e-17; };
    while (first < last && is_zero(first)) ++first;
    while (first < last && is_zero(last - 1)) --last;
    rows.push_back({first, last - first, std::ssize(weights)});
    for (Index column = first; column < last; ++column)
      weights.push_back(static_cast<Number>(matrix(row, column)));
  }
}

template <class Number>
void Transfer<Number>::Filter::apply(Index row, const Number* lines, Index length, Number* result) const {
  const auto [first, count, offset] = rows[row];
  mesh_kernels<Number>().combine(length, std::span(weights).subspan(offset, count), lines + first * length,
                                 result);
}

template <class Number>
void Transfer<Number>::Filter::apply_upward(const Number* column, Number* result) const {
  for (const auto& [first, count, offset] : rows) {
    Number x = 0, y = 0, z = 0;
    for (Index i = 0; i < count; ++i) {
      const Number weight = weights[offset + i], *node = column + 3 * (first + i);
      x += weight * node[0];
      y += weight * node[1];
      z += weight * node[2];
    }
    for (const Number sum : {x, y, z}) *result++ = sum;
  }
}

template <class Number>
Transfer<Number>::Transfer(const GridShape& fine, const GridShape& coarse)
    : coarsening_(fine.coarsening), fine_width_(fine.width()), coarse_width_(coarse.width()) {
  for (int c = 0; c < 3; ++c) taps_[c] = two_scale_taps(coarse.order, coarsening_[c]);
  if (!fine.levels) return;
  const int levels = fine.levels->count();
  of_levels_ = fine.scale == coarse.scale ? Eigen::MatrixXd(Eigen::MatrixXd::Identity(levels, levels))
                                          : refinement(*fine.levels, *coarse.levels).transpose();
}

/// The last tap of the coarse node J is on the last of the fine nodes from c J on, for the coarsening c.
template <class Number>
Nodes Transfer<Number>::reached_by(const Nodes& nodes) const {
  Nodes coarse = nodes;
  for (int c = 0; c < 3; ++c) {
    coarse.low[c] = divide_down(coarse.low[c], coarsening_[c]);
    coarse.high[c] =
        divide_down(coarse.high[c] - 1 + std::ssize(taps_[c]) - coarsening_[c], coarsening_[c]) + 1;
  }
  return coarse;
}

/// Both directions go through the fine rows in turn, so along y both need the transpose.
template <class Number>
auto Transfer<Number>::link(const Node& tile, const Nodes& nodes, const Node& start, Index first,
                            bool restricts) const -> Link {
  Link made{tile, nodes, start, Block::packed(reached_by(nodes.shifted(start)), first)};
  for (int axis = 0; axis < 3; ++axis) {
    Eigen::MatrixXd matrix = restriction(made, axis);
    if (!restricts || axis == 1) matrix.transposeInPlace();
    made.filters.emplace_back(matrix);
  }
  return made;
}

template <class Number>
Eigen::MatrixXd Transfer<Number>::restriction(const Link& link, int axis) const {
  if (axis == 2 && of_levels_.size() > 0) return of_levels_;
  const Nodes& coarse = link.coarse.nodes;
  const std::vector<double>& taps = taps_[axis];
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(coarse.count(axis), link.nodes.count(axis));
  for (Index row = 0; row < matrix.rows(); ++row) {
    const Index first = (coarse.low[axis] + row + 1) * coarsening_[axis] - std::ssize(taps) -
                        link.nodes.low[axis] - link.start[axis];
    for (Index tap = std::max<Index>(-first, 0); tap < std::min(std::ssize(taps), matrix.cols() - first);
         ++tap)
      matrix(row, first + tap) = taps[tap];
  }
  return matrix;
}

template <class Number>
Index Transfer<Number>::prepare(const Link& link) {
  const Index column = (link.nodes.count(2) * fine_width_ + 7) / 8 * 8;
  const Nodes& coarse = link.coarse.nodes;
  resize_scratch(line_, link.nodes.count(0) * column);
  resize_scratch(narrow_, coarse.count(0) * column);
  sheet_.assign(coarse.count(1) * narrow_.size(), 0);
  return column;
}

template <class Number>
void Transfer<Number>::restrict_forces(const Link& link, const Pieces<const Number>& fine, Number* coarse) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  const Filter &along_x = link.filters[0], &from_y = link.filters[1], &along_z = link.filters[2];
  const Index column = prepare(link), row_size = std::ssize(narrow_);
  const Node& low = link.nodes.low;
  for (Index y = 0; y < link.nodes.count(1); ++y) {
    const Nodes row = row_of(link.nodes, low[1] + y);
    const Number* line = row_in_place(fine, row);
    if (line == nullptr) {
      line = line_.data();
      std::ranges::fill(line_, 0);
      fine.for_each_column(row, [&](const Number* values, const Node& node, Index count) {
        kernels.add(count, values, &line_[(node[0] - low[0]) * column + (node[2] - low[2]) * fine_width_]);
      });
    }
    for (Index x = 0; x < std::ssize(along_x.rows); ++x) along_x.apply(x, line, column, &narrow_[x * column]);
    const auto [first, count, offset] = from_y.rows[y];
    for (Index i = 0; i < count; ++i)
      kernels.add_scaled(row_size, from_y.weights[offset + i], narrow_.data(),
                         &sheet_[(first + i) * row_size]);
  }
  Number* const result = coarse + link.coarse.first * coarse_width_;
  std::fill_n(result, link.coarse.nodes.volume() * coarse_width_, Number{0});
  for (Index i = 0; i * column < std::ssize(sheet_); ++i)
    along_z.apply_upward(&sheet_[i * column], result + i * link.coarse.column_step * coarse_width_);
}

template <class Number>
void Transfer<Number>::add_prolonged(const Link& link, const Number* coarse, const Pieces<Number>& fine) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  const Filter &along_x = link.filters[0], &along_y = link.filters[1], &along_z = link.filters[2];
  const Index column = prepare(link);
  const Number* const given = coarse + link.coarse.first * coarse_width_;
  for (Index i = 0; i * column < std::ssize(sheet_); ++i)
    along_z.apply_upward(given + i * link.coarse.column_step * coarse_width_, &sheet_[i * column]);
  const Node& low = link.nodes.low;
  for (Index y = 0; y < link.nodes.count(1); ++y) {
    along_y.apply(y, sheet_.data(), std::ssize(narrow_), narrow_.data());
    for (Index x = 0; x < link.nodes.count(0); ++x)
      along_x.apply(x, narrow_.data(), column, &line_[x * column]);
    const Nodes row = row_of(link.nodes, low[1] + y);
    if (Number* const line = row_in_place(fine, row)) {
      kernels.add(std::ssize(line_), line_.data(), line);
      continue;
    }
    fine.for_each_column(row, [&](Number* values, const Node& node, Index count) {
      kernels.add(count, &line_[(node[0] - low[0]) * column + (node[2] - low[2]) * fine_width_], values);
    });
  }
}

template class Transfer<float>;
template class Transfer<double>;

}  // namespace metachron
