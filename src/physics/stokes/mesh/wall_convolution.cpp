#include "physics/stokes/mesh/wall_convolution.hpp"

namespace metachron {
namespace {

/// Of the wave numbers from 0 to nodes / 2.
int first_wave_number(Index nodes, int member, int members) {
  return static_cast<int>((nodes / 2 + 1) * std::min(member, members) / members);
}

/// A line's modes lie far apart in memory, so the processor cannot foresee them.
template <class Number>
void fetch_early(const Number* values, Index count) {
  constexpr Index cache_line = 64 / sizeof(Number);
  for (Index i = 0; i < count; i += cache_line) __builtin_prefetch(values + i, 0, 2);
}

}  // namespace

template <class Number>
WallConvolution<Number>::Transforms::Transforms(const GridShape& grid, const Node& its_size,
                                                const ModeMatrices& matrices, int member, int members)
    : size(its_size),
      first_slot{0},
      row(static_cast<int>(size[0]), grid.width()),
      column(static_cast<int>(size[1]), grid.width()),
      opposite_column(static_cast<int>(size[1]), grid.width()),
      spectrum(grid, size, matrices, first_wave_number(size[0], member, members),
               first_wave_number(size[0], member + 1, members)) {
  for (int other = 0, x = 0; other < members; ++other) {
    for (; x < first_wave_number(size[0], other + 1, members); ++x) {
      modes.push_back(x);
      if (x > 0 && 2 * x < size[0]) modes.push_back(row.size() - x);
    }
    first_slot.push_back(static_cast<int>(modes.size()));
  }
}

template <class Number>
WallConvolution<Number>::WallConvolution(const Ranks& ranks, std::vector<int> team, const GridShape& grid,
                                         typename Convolution<Number>::Kernel kernel)
    : ranks_(ranks),
      team_(std::move(team)),
      member_(static_cast<int>(std::ranges::find(team_, ranks.rank()) - team_.begin())),
      grid_(grid),
      kernel_(std::move(kernel)) {}

template <class Number>
void WallConvolution<Number>::choose_transforms(const Node& size) {
  const auto known = std::ranges::find(transforms_, size, &Transforms::size);
  if (known != transforms_.end()) return transforms_.splice(transforms_.begin(), transforms_, known);
  // A small carpet's span changes all through its beat, and a large one's hardly ever.
  constexpr double bytes_to_keep = 1e8;
  constexpr std::size_t sizes_to_keep = 30;
  const double bytes = 0.25 * static_cast<double>(size[0] * size[1]) * 3 * grid_.levels->count() *
                       grid_.width() * sizeof(Number);
  while (bytes * static_cast<double>(transforms_.size()) > bytes_to_keep ||
         transforms_.size() > sizes_to_keep)
    transforms_.pop_back();
  transforms_.emplace_front(grid_, size, kernel_(size), member_, members());
  // A periodic grid keeps its size, so its kernel's tables can go.
  if (grid_.period) kernel_ = nullptr;
}

template <class Number>
void WallConvolution<Number>::resize(const Node& size, Index rows) {
  if (size == size_ && rows == rows_) return;
  size_ = size;
  rows_ = rows;
  std::vector<Ghosts::Parcel> parcels;
  ranks_.together([&] {
    if (!is_member()) return;
    choose_transforms(size);
    const std::vector<int>& first_slot = transforms_.front().first_slot;
    const auto slots = [&](int member) { return first_slot[member + 1] - first_slot[member]; };
    for (int other = 0; other < members(); ++other) {
      if (other == member_) continue;
      parcels.push_back({team_[other]});
      parcels.back().add(first_slot[other] * lines(member_), slots(other) * lines(member_));
    }
    resize_scratch(ours_, size[0] * lines(member_) * grid_.width());
    resize_scratch(theirs_, slots(member_) * (rows - lines(member_)) * grid_.width());
  });
  transpose_.emplace(ranks_, std::move(parcels));
}

template <class Number>
void WallConvolution<Number>::apply(const Pieces<const Number>& forces, const Pieces<Number>& velocities) {
  if (!is_member()) return;
  transform_rows(forces);
  transpose_->share(ours_.data(), theirs_.data(), grid_.width());
  convolve_columns();
  transpose_->take_back(theirs_.data(), ours_.data(), grid_.width());
  restore_rows(velocities);
}

template <class Number>
void WallConvolution<Number>::transform_rows(const Pieces<const Number>& forces) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  Transforms& t = transforms_.front();
  const Index count = lines(member_), channels = grid_.width();
  for (Index line = 0; line < count; ++line) {
    t.row.clear();
    forces.for_each_column(row_of({{}, size_}, line), [&](const Number* values, const Node& node, Index) {
      kernels.add(channels, values, t.row.node(node[0]));
    });
    if (forces.reach_row(line)) t.row.forward();
    for (Index slot = 0; slot < size_[0]; ++slot) {
      Number* const values = &ours_[(slot * count + line) * channels];
      kernels.copy(channels, t.row.mode(t.modes[slot]), values);
      fetch_early(values + channels, channels);
    }
  }
}

template <class Number>
void WallConvolution<Number>::restore_rows(const Pieces<Number>& velocities) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  Transforms& t = transforms_.front();
  const Index count = lines(member_), channels = grid_.width();
  for (Index line = 0; line < count; ++line) {
    if (!velocities.reach_row(line)) continue;
    for (Index slot = 0; slot < size_[0]; ++slot) {
      const Number* const values = &ours_[(slot * count + line) * channels];
      kernels.copy(channels, values, t.row.mode(t.modes[slot]));
      fetch_early(values + channels, channels);
    }
    t.row.backward();
    velocities.for_each_column(row_of({{}, size_}, line), [&](Number* values, const Node& node, Index) {
      kernels.copy(channels, t.row.node(node[0]), values);
    });
  }
}

/// Calls `visit(values, line)` for all members' lines of one of our slots.
template <class Number>
template <class Visit>
void WallConvolution<Number>::for_each_line(int slot, Visit visit) {
  const std::vector<int>& first_slot = transforms_.front().first_slot;
  const Index channels = grid_.width(), slots = first_slot[member_ + 1] - first_slot[member_];
  Number* received = theirs_.data();
  for (int other = 0; other < members(); ++other) {
    const Index first = first_line(other), count = lines(other);
    Number* values = other == member_ ? ours_.data() + slot * count * channels
                                      : received + (slot - first_slot[member_]) * count * channels;
    for (Index line = 0; line < count; ++line) visit(values + line * channels, first + line);
    if (other != member_) received += slots * count * channels;
  }
}

template <class Number>
void WallConvolution<Number>::convolve_columns() {
  const auto copy = mesh_kernels<Number>().copy;
  Transforms& t = transforms_.front();
  const Index channels = grid_.width();
  const std::array columns{&t.column, &t.opposite_column};
  for (int slot = t.first_slot[member_]; slot < t.first_slot[member_ + 1];) {
    const int x = t.modes[slot], count = x > 0 && 2 * x < size_[0] ? 2 : 1;
    for (int i = 0; i < count; ++i) {
      if (rows_ < size_[1]) columns[i]->clear();
      for_each_line(slot + i,
                    [&](Number* values, Index line) { copy(channels, values, columns[i]->node(line)); });
      columns[i]->forward();
    }
    t.spectrum.apply(x, *columns[0], *columns[count - 1]);
    for (int i = 0; i < count; ++i) {
      columns[i]->backward();
      for_each_line(slot + i,
                    [&](Number* values, Index line) { copy(channels, columns[i]->node(line), values); });
    }
    slot += count;
  }
}

template class WallConvolution<float>;
template class WallConvolution<double>;

}  // namespace metachron
