#include "physics/stokes/mesh/convolution.hpp"

#include "physics/stokes/mesh/endless_spectrum.hpp"
#include "physics/stokes/mesh/wall_spectrum.hpp"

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
Convolution<Number>::Transforms::Transforms(const GridShape& grid, const Node& its_size, Index its_layers,
                                            const ModeMatrices& matrices, int member, int members)
    : size(its_size),
      layers(its_layers),
      channels(static_cast<int>((layers * grid.width() + 7) / 8 * 8)),
      first_slot{0},
      row(static_cast<int>(size[0]), channels),
      column(static_cast<int>(size[1]), channels),
      opposite_column(static_cast<int>(size[1]), channels) {
  const int first = first_wave_number(size[0], member, members),
            last = first_wave_number(size[0], member + 1, members);
  if (grid.levels) {
    spectrum = std::make_unique<WallSpectrum<Number>>(grid, size, matrices, first, last);
  } else {
    spectrum = std::make_unique<EndlessSpectrum<Number>>(size, layers, matrices, first, last);
  }
  for (int other = 0, x = 0; other < members; ++other) {
    for (; x < first_wave_number(size[0], other + 1, members); ++x) {
      modes.push_back(x);
      if (x > 0 && 2 * x < size[0]) modes.push_back(row.size() - x);
    }
    first_slot.push_back(static_cast<int>(modes.size()));
  }
}

template <class Number>
Convolution<Number>::Convolution(const Ranks& ranks, std::vector<int> team, const GridShape& grid,
                                 Kernel kernel)
    : ranks_(ranks),
      team_(std::move(team)),
      member_(static_cast<int>(std::ranges::find(team_, ranks.rank()) - team_.begin())),
      grid_(grid),
      kernel_(std::move(kernel)) {}

template <class Number>
void Convolution<Number>::choose_transforms() {
  const auto known = std::ranges::find_if(
      transforms_, [&](const Transforms& t) { return t.size == size_ && t.layers == layers_; });
  if (known != transforms_.end()) return transforms_.splice(transforms_.begin(), transforms_, known);
  // A small carpet's span changes all through its beat, and a large one's hardly ever.
  constexpr double bytes_to_keep = 1e8;
  constexpr std::size_t sizes_to_keep = 30;
  const double bytes = 0.25 * static_cast<double>(size_[0] * size_[1] * size_[2]) * grid_.width() *
                       (grid_.levels ? 3 * grid_.levels->count() : 1) * sizeof(Number);
  while (bytes * static_cast<double>(transforms_.size()) > bytes_to_keep ||
         transforms_.size() > sizes_to_keep)
    transforms_.pop_back();
  transforms_.emplace_front(grid_, size_, layers_, kernel_(size_), member_, members());
  // A periodic grid keeps its size, so its kernel's tables can go.
  if (grid_.period) kernel_ = nullptr;
}

template <class Number>
void Convolution<Number>::resize(const Node& size, const Node& used) {
  const Index rows = std::min(used[1], size[1]), layers = std::min((used[2] + 7) / 8 * 8, size[2]);
  if (size == size_ && rows == rows_ && layers == layers_) return;
  size_ = size;
  rows_ = rows;
  layers_ = layers;
  std::vector<Ghosts::Parcel> parcels;
  ranks_.together([&] {
    if (!is_member()) return;
    choose_transforms();
    const std::vector<int>& first_slot = transforms_.front().first_slot;
    const auto slots = [&](int member) { return first_slot[member + 1] - first_slot[member]; };
    for (int other = 0; other < members(); ++other) {
      if (other == member_) continue;
      parcels.push_back({team_[other]});
      parcels.back().add(first_slot[other] * lines(member_), slots(other) * lines(member_));
    }
    resize_scratch(ours_, size[0] * lines(member_) * channels());
    resize_scratch(theirs_, slots(member_) * (rows - lines(member_)) * channels());
  });
  transpose_.emplace(ranks_, std::move(parcels));
}

template <class Number>
void Convolution<Number>::apply(const Pieces<const Number>& forces, const Pieces<Number>& velocities) {
  if (!is_member()) return;
  transform_rows(forces);
  transpose_->share(ours_.data(), theirs_.data(), channels());
  convolve_columns();
  transpose_->take_back(theirs_.data(), ours_.data(), channels());
  restore_rows(velocities);
}

template <class Number>
void Convolution<Number>::transform_rows(const Pieces<const Number>& forces) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  Transforms& t = transforms_.front();
  const Index count = lines(member_), channels = t.channels;
  for (Index line = 0; line < count; ++line) {
    t.row.clear();
    forces.for_each_column(row_of({{}, size_}, line),
                           [&](const Number* values, const Node& node, Index numbers) {
                             kernels.add(numbers, values, t.row.node(node[0]) + node[2] * forces.width);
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
void Convolution<Number>::restore_rows(const Pieces<Number>& velocities) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  Transforms& t = transforms_.front();
  const Index count = lines(member_), channels = t.channels;
  for (Index line = 0; line < count; ++line) {
    if (!velocities.reach_row(line)) continue;
    for (Index slot = 0; slot < size_[0]; ++slot) {
      const Number* const values = &ours_[(slot * count + line) * channels];
      kernels.copy(channels, values, t.row.mode(t.modes[slot]));
      fetch_early(values + channels, channels);
    }
    t.row.backward();
    velocities.for_each_column(
        row_of({{}, size_}, line), [&](Number* values, const Node& node, Index numbers) {
          kernels.copy(numbers, t.row.node(node[0]) + node[2] * velocities.width, values);
        });
  }
}

/// Calls `visit(values, line)` for all members' lines of one of our slots.
template <class Number>
template <class Visit>
void Convolution<Number>::for_each_line(int slot, Visit visit) {
  const std::vector<int>& first_slot = transforms_.front().first_slot;
  const Index channels = transforms_.front().channels, slots = first_slot[member_ + 1] - first_slot[member_];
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
void Convolution<Number>::convolve_columns() {
  const auto copy = mesh_kernels<Number>().copy;
  Transforms& t = transforms_.front();
  const Index channels = t.channels;
  const std::array columns{&t.column, &t.opposite_column};
  for (int slot = t.first_slot[member_]; slot < t.first_slot[member_ + 1];) {
    const int x = t.modes[slot], count = x > 0 && 2 * x < size_[0] ? 2 : 1;
    for (int i = 0; i < count; ++i) {
      if (rows_ < size_[1]) columns[i]->clear();
      for_each_line(slot + i,
                    [&](Number* values, Index line) { copy(channels, values, columns[i]->node(line)); });
      columns[i]->forward();
    }
    t.spectrum->apply(x, *columns[0], *columns[count - 1]);
    for (int i = 0; i < count; ++i) {
      columns[i]->backward();
      for_each_line(slot + i,
                    [&](Number* values, Index line) { copy(channels, columns[i]->node(line), values); });
    }
    slot += count;
  }
}

template class Convolution<float>;
template class Convolution<double>;

}  // namespace metachron
