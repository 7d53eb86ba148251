#pragma once

#include "stokes/kernels.hpp"
#include "stokes/slabs.hpp"

namespace metachron {

/// Writes a point's weights as Stencil describes them, and returns the column and row of its first node.
std::array<Index, 2> stencil_weights(const MeshPlan& plan, const Triple& point, double* weights);

/// The part of the mesh that this rank's points touch, and its traffic with the slabs. All members are
/// collective.
class Patch {
 public:
  Patch(const Ranks& ranks, const MeshPlan& plan, const Slabs& slabs, std::span<const Triple> points);

  /// Replaces the slabs' values.
  void spread(std::span<const Triple> forces, Slabs& slabs);
  void add_gathered(Slabs& slabs, std::span<Triple> velocities);

 private:
  struct Nodes {
    Index first_column = 0, first_row = 0, columns = 0, rows = 0;
  };
  /// Rows in a run of one patch that one rank's slab holds.
  struct Band {
    int rank;  ///< the other one
    Nodes nodes;
    double* values;
  };

  void find_bands(const Slabs& slabs);
  void exchange(const std::vector<Band>& outgoing, const std::vector<Band>& incoming) const;
  template <class Action>
  void for_each_node(Slabs& slabs, Action action) const;

  Ranks ranks_;
  int size_;
  Stencil stencil_;
  std::vector<Nodes> patches_;  ///< of all ranks
  std::vector<double> weights_;
  std::vector<Index> corners_;
  std::optional<AlignedBuffer> values_;
  std::vector<Band> ours_, theirs_;  ///< of our patch, and of any patch in our slab
  std::vector<double> their_values_;
};

}  // namespace metachron
