#include "stokes/patch.hpp"

#include <cmath>

namespace metachron {
namespace {

/// The cardinal B-spline's values, by de Boor's recurrence. Returns the node that the first belongs to.
Index spline_weights(double place, int order, double* weights) {
  const double start = place + 1 - order / 2.0, first = std::floor(start), fraction = start - first;
  weights[0] = 1;
  for (int degree = 1; degree < order; ++degree) {
    const double scale = 1.0 / degree;
    weights[degree] = fraction * weights[degree - 1] * scale;
    for (int i = degree - 1; i > 0; --i) {
      weights[i] = ((fraction + degree - i) * weights[i - 1] + (i + 1 - fraction) * weights[i]) * scale;
    }
    weights[0] *= (1 - fraction) * scale;
  }
  return static_cast<Index>(first);
}

/// The barycentric formula. At Chebyshev points its weights are ± √((z − bottom)(top − z)).
void lagrange_weights(const std::vector<double>& levels, double z, double* weights) {
  const double top = levels.front() + levels.back() - 1;
  double sum = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double distance = z - levels[k];
    weights[k] = (k % 2 == 0 ? 1 : -1) * std::sqrt((levels[k] - 1) * (top - levels[k])) /
                 (distance == 0 ? 1e-100 : distance);
    sum += weights[k];
  }
  const double scale = 1 / sum;
  for (std::size_t k = 0; k < levels.size(); ++k) weights[k] *= scale;
}

}  // namespace

std::array<Index, 2> stencil_weights(const MeshPlan& plan, const Triple& point, double* weights) {
  std::array<Index, 2> first{};
  for (int c = 0; c < 2; ++c) {
    first[c] = spline_weights((point[c] - plan.axes[c].origin) / plan.axes[c].spacing, plan.order,
                              weights + c * plan.order);
  }
  lagrange_weights(plan.levels, point[2], weights + 2 * plan.order);
  return first;
}

Patch::Patch(const Ranks& ranks, const MeshPlan& plan, const Slabs& slabs, std::span<const Triple> points)
    : ranks_(ranks),
      size_(plan.size()),
      stencil_{plan.order, plan.size() / 3, plan.channels(), 0},
      patches_(ranks.size()),
      weights_(points.size() * stencil_.weights()) {
  std::vector<std::array<Index, 2>> firsts(points.size());
  Rectangle box;
  for (std::size_t i = 0; i < points.size(); ++i) {
    firsts[i] = stencil_weights(plan, points[i], &weights_[i * stencil_.weights()]);
    box.include(static_cast<double>(firsts[i][0]), static_cast<double>(firsts[i][1]));
  }
  Nodes ours;
  if (!points.empty()) {
    ours = {static_cast<Index>(box.low[0]), static_cast<Index>(box.low[1]),
            static_cast<Index>(box.side(0)) + plan.order, static_cast<Index>(box.side(1)) + plan.order};
  }
  MPI_Allgather(&ours, 4, MPI_INT64_T, patches_.data(), 4, MPI_INT64_T, ranks.comm());

  stencil_.row_size = ours.columns * stencil_.channels;
  values_.emplace(ours.rows * stencil_.row_size);
  corners_.reserve(points.size());
  for (const auto& [column, row] : firsts) {
    corners_.push_back((row - ours.first_row) * stencil_.row_size +
                       (column - ours.first_column) * stencil_.channels);
  }
  find_bands(slabs);
}

/// What stays on this rank is read straight from the patch.
void Patch::find_bands(const Slabs& slabs) {
  const int me = ranks_.rank();
  Index their_size = 0;
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    const Nodes& patch = patches_[rank];
    for (Index row = 0; row < patch.rows;) {
      Nodes band{patch.first_column, patch.first_row + row, patch.columns, 0};
      double* values = rank == me ? values_->data() + row * stencil_.row_size : nullptr;
      const int owner = slabs.owner(band.first_row);
      for (; row < patch.rows && slabs.owner(patch.first_row + row) == owner; ++row) ++band.rows;
      if (owner == me) theirs_.push_back({rank, band, values});
      if (owner == me && rank != me) their_size += band.rows * band.columns * stencil_.channels;
      if (owner != me && rank == me) ours_.push_back({owner, band, values});
    }
  }
  their_values_.resize(their_size);
  double* place = their_values_.data();
  for (Band& band : theirs_) {
    if (band.rank == me) continue;
    band.values = place;
    place += band.nodes.rows * band.nodes.columns * stencil_.channels;
  }
}

/// Both ends list their bands in the same order, which is the order in which MPI delivers.
void Patch::exchange(const std::vector<Band>& outgoing, const std::vector<Band>& incoming) const {
  std::vector<MPI_Request> requests;
  const auto count = [&](const Nodes& nodes) {
    return static_cast<int>(nodes.rows * nodes.columns * stencil_.channels);
  };
  for (const auto& [rank, nodes, values] : incoming) {
    if (rank != ranks_.rank())
      MPI_Irecv(values, count(nodes), MPI_DOUBLE, rank, 3, ranks_.comm(), &requests.emplace_back());
  }
  for (const auto& [rank, nodes, values] : outgoing) {
    if (rank != ranks_.rank())
      MPI_Isend(values, count(nodes), MPI_DOUBLE, rank, 3, ranks_.comm(), &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

template <class Action>
void Patch::for_each_node(Slabs& slabs, Action action) const {
  for (const Band& band : theirs_) {
    double* values = band.values;
    for (Index row = 0; row < band.nodes.rows; ++row) {
      for (Index column = 0; column < band.nodes.columns; ++column, values += stencil_.channels) {
        action(values, slabs.node(band.nodes.first_row + row, band.nodes.first_column + column));
      }
    }
  }
}

void Patch::spread(std::span<const Triple> forces, Slabs& slabs) {
  std::fill_n(values_->data(), patches_[ranks_.rank()].rows * stencil_.row_size, 0.0);
  const StokesKernels& kernels = stokes_kernels();
  for (std::size_t i = 0; i < corners_.size(); ++i) {
    kernels.spread(stencil_, &weights_[i * stencil_.weights()], forces[i], values_->data() + corners_[i]);
  }
  exchange(ours_, theirs_);
  slabs.clear();
  for_each_node(slabs, [&](const double* patch, double* slab) { kernels.add_scaled(size_, 1, patch, slab); });
}

void Patch::add_gathered(Slabs& slabs, std::span<Triple> velocities) {
  for_each_node(slabs, [&](double* patch, const double* slab) { std::copy_n(slab, size_, patch); });
  exchange(theirs_, ours_);
  const StokesKernels& kernels = stokes_kernels();
  for (std::size_t i = 0; i < corners_.size(); ++i) {
    const Triple smooth =
        kernels.gather(stencil_, &weights_[i * stencil_.weights()], values_->data() + corners_[i]);
    for (int c = 0; c < 3; ++c) velocities[i][c] += smooth[c];
  }
}

}  // namespace metachron
