#include "physics/stokes/mesh.hpp"

namespace metachron {
namespace {

/// Of the wave numbers from 0 to nodes / 2.
int first_wave_number(int nodes, int rank, int ranks) {
  return static_cast<int>(Index{nodes / 2 + 1} * rank / ranks);
}

/// Calls `visit(values, node)` along a strip, which may wrap round the mesh any number of times.
template <class Value, class Visit>
void along_strip(Value* values, Index first, Index count, Index nodes, Index channels, Visit visit) {
  Index node = (first % nodes + nodes) % nodes;
  for (Index i = 0; i < count; ++i, values += channels) {
    visit(values, node);
    if (++node == nodes) node = 0;
  }
}

}  // namespace

template <class Number>
Mesh<Number>::Transforms::Transforms(const MeshShape& shape, const std::array<int, 2>& counts,
                                     const ModeMatrices& matrices, const Ranks& ranks)
    : nodes(counts),
      first_slot{0},
      row(nodes[0], shape.channels()),
      column(nodes[1], shape.channels()),
      opposite_column(nodes[1], shape.channels()),
      spectrum(shape, nodes, matrices, first_wave_number(nodes[0], ranks.rank(), ranks.size()),
               first_wave_number(nodes[0], ranks.rank() + 1, ranks.size())) {
  for (int rank = 0, x = 0; rank < ranks.size(); ++rank) {
    for (; x < first_wave_number(nodes[0], rank + 1, ranks.size()); ++x) {
      modes.push_back(x);
      if (x > 0 && 2 * x < nodes[0]) modes.push_back(nodes[0] - x);
    }
    first_slot.push_back(static_cast<int>(modes.size()));
  }
}

template <class Number>
Mesh<Number>::Mesh(const Ranks& ranks, const MeshShape& shape, Kernel kernel)
    : ranks_(ranks), shape_(shape), kernel_(std::move(kernel)) {}

template <class Number>
void Mesh<Number>::cover(const Rectangle& whole) {
  const std::array<int, 2> nodes = shape_.nodes_for({whole.side(0), whole.side(1)});
  const auto known = std::ranges::find(transforms_, nodes, &Transforms::nodes);
  if (known == transforms_.end()) {
    // A small carpet's span changes all through its beat, and a large one's hardly ever.
    constexpr double bytes_to_keep = 1e8;
    const double bytes = 0.25 * nodes[0] * nodes[1] * shape_.size() * shape_.channels() * sizeof(Number);
    while (bytes * static_cast<double>(transforms_.size()) > bytes_to_keep || transforms_.size() > 30)
      transforms_.pop_back();
    ranks_.together([&] { transforms_.emplace_front(shape_, nodes, kernel_(nodes), ranks_); });
  } else {
    transforms_.splice(transforms_.begin(), transforms_, known);
  }

  const auto row_of = [&](double y) { return Patch::node_below(y * (1 / shape_.spacing[1])); };
  slabs_ = shape_.nodes ? Slabs(ranks_.size(), 0, nodes[1], nodes[1])
                        : Slabs(ranks_.size(), row_of(whole.low[1]),
                                row_of(whole.high[1]) - row_of(whole.low[1]) + shape_.order(), nodes[1]);
  const std::vector<int>& first_slot = transforms_.front().first_slot;
  const Index lines = slabs_.lines(ranks_.rank());
  const Index slots = first_slot[ranks_.rank() + 1] - first_slot[ranks_.rank()];
  resize_scratch(ours_, nodes[0] * lines * shape_.channels());
  resize_scratch(theirs_, slots * (slabs_.count() - lines) * shape_.channels());
}

template <class Number>
void Mesh<Number>::convolve(SlabTraffic<Number>& sources, const Number* forces, SlabTraffic<Number>& targets,
                            Number* velocities) {
  sources.send_to_slabs(forces);
  transform_rows(sources, forces);
  transpose(true);
  convolve_columns();
  transpose(false);
  restore_rows(targets, velocities);
  targets.fetch_from_slabs(velocities);
}

template <class Number>
void Mesh<Number>::transform_rows(SlabTraffic<Number>& sources, const Number* forces) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  Transforms& t = transforms_.front();
  const Index lines = slabs_.lines(ranks_.rank()), channels = shape_.channels();
  for (Index line = 0; line < lines; ++line) {
    t.row.clear();
    sources.for_each_strip(line, forces, [&](const Number* strip, Index first, Index count) {
      along_strip(strip, first, count, t.nodes[0], channels,
                  [&](const Number* values, Index node) { kernels.add(channels, values, t.row.node(node)); });
    });
    t.row.forward();
    for (int slot = 0; slot < t.nodes[0]; ++slot)
      kernels.copy(channels, t.row.mode(t.modes[slot]), &ours_[(slot * lines + line) * channels]);
  }
}

template <class Number>
void Mesh<Number>::restore_rows(SlabTraffic<Number>& targets, Number* velocities) {
  const MeshKernels<Number>& kernels = mesh_kernels<Number>();
  Transforms& t = transforms_.front();
  const Index lines = slabs_.lines(ranks_.rank()), channels = shape_.channels();
  for (Index line = 0; line < lines; ++line) {
    for (int slot = 0; slot < t.nodes[0]; ++slot)
      kernels.copy(channels, &ours_[(slot * lines + line) * channels], t.row.mode(t.modes[slot]));
    t.row.backward();
    targets.for_each_strip(line, velocities, [&](Number* strip, Index first, Index count) {
      along_strip(strip, first, count, t.nodes[0], channels,
                  [&](Number* values, Index node) { kernels.copy(channels, t.row.node(node), values); });
    });
  }
}

/// What a rank would send to itself stays where it is.
template <class Number>
void Mesh<Number>::transpose(bool forward) {
  const int size = ranks_.size(), me = ranks_.rank();
  if (size == 1) return;
  const std::vector<int>& first_slot = transforms_.front().first_slot;
  std::vector<int> our_counts(size), our_starts(size), their_counts(size), their_starts(size);
  for (int rank = 0, start = 0; rank < size; start += their_counts[rank++]) {
    if (rank == me) continue;
    our_starts[rank] = static_cast<int>(first_slot[rank] * slabs_.lines(me));
    our_counts[rank] = static_cast<int>((first_slot[rank + 1] - first_slot[rank]) * slabs_.lines(me));
    their_starts[rank] = start;
    their_counts[rank] = static_cast<int>((first_slot[me + 1] - first_slot[me]) * slabs_.lines(rank));
  }
  MPI_Datatype column = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(shape_.channels(), mpi_type<Number>(), &column);
  MPI_Type_commit(&column);
  if (forward) {
    MPI_Alltoallv(ours_.data(), our_counts.data(), our_starts.data(), column, theirs_.data(),
                  their_counts.data(), their_starts.data(), column, ranks_.comm());
  } else {
    MPI_Alltoallv(theirs_.data(), their_counts.data(), their_starts.data(), column, ours_.data(),
                  our_counts.data(), our_starts.data(), column, ranks_.comm());
  }
  MPI_Type_free(&column);
}

/// Calls `visit(values, line)` for all ranks' lines of one of our slots.
template <class Number>
template <class Visit>
void Mesh<Number>::for_each_line(int slot, Visit visit) {
  const int me = ranks_.rank();
  const std::vector<int>& first_slot = transforms_.front().first_slot;
  const Index channels = shape_.channels(), slots = first_slot[me + 1] - first_slot[me];
  Number* received = theirs_.data();
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    const Index first = slabs_.first_line(rank), lines = slabs_.lines(rank);
    Number* values = rank == me ? ours_.data() + slot * lines * channels
                                : received + (slot - first_slot[me]) * lines * channels;
    for (Index line = 0; line < lines; ++line) visit(values + line * channels, first + line);
    if (rank != me) received += slots * lines * channels;
  }
}

template <class Number>
void Mesh<Number>::convolve_columns() {
  const auto copy = mesh_kernels<Number>().copy;
  Transforms& t = transforms_.front();
  const Index channels = shape_.channels();
  const std::array columns{&t.column, &t.opposite_column};
  for (int slot = t.first_slot[ranks_.rank()]; slot < t.first_slot[ranks_.rank() + 1];) {
    const int x = t.modes[slot], count = x > 0 && 2 * x < t.nodes[0] ? 2 : 1;
    for (int i = 0; i < count; ++i) {
      if (slabs_.count() < t.nodes[1]) columns[i]->clear();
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

template class Mesh<float>;
template class Mesh<double>;

}  // namespace metachron
