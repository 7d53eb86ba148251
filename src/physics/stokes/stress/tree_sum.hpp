// Sums a kernel over many sources at many targets, by the dual tree traversal of Wilson, Vaughn and Krasny
// (2021). Between two boxes that are well apart the kernel is smooth, so a few Chebyshev nodes in each box
// stand for its points. The relative error is about 1e-4.
#pragma once

#include <optional>

#include "physics/stokes/stress/chebyshev.hpp"
#include "physics/stokes/stress/stress_kernel.hpp"
#include "physics/stokes/sum/target_blocks.hpp"
#include "support/box.hpp"

namespace metachron {

/// The nodes that stand for the points in a box. A short side needs fewer.
class BoxNodes {
 public:
  BoxNodes() = default;
  explicit BoxNodes(const Box& box);

  Index size() const { return Index{axes_[0].size()} * axes_[1].size() * axes_[2].size(); }
  std::vector<Triple> points() const;
  /// Calls `use(node, weight)` for each node.
  template <class Use>
  void weigh(const Triple& point, Use use) const {
    const std::array weights{axes_[0].weights(point[0]), axes_[1].weights(point[1]),
                             axes_[2].weights(point[2])};
    Index node = 0;
    for (int k = 0; k < axes_[2].size(); ++k) {
      for (int j = 0; j < axes_[1].size(); ++j) {
        for (int i = 0; i < axes_[0].size(); ++i) use(node++, weights[0][i] * weights[1][j] * weights[2][k]);
      }
    }
  }

 private:
  std::array<ChebyshevNodes, 3> axes_;
};

/// The sources in ever smaller boxes. Periodic images are further levels above those: each doubles the one
/// below, so that a few dozen levels make a lattice that is as good as endless.
class SourceTree {
 public:
  /// There must be a source.
  SourceTree(std::vector<PointForce> sources, const std::optional<Pair>& period);

  struct Cluster {
    Box box;
    double radius = 0;               ///< the largest of its sources
    std::vector<PointForce> near{};  ///< its sources, if it has no halves
    std::vector<PointForce> far{};   ///< those, or the fewer that stand for them
    std::array<int, 2> halves{-1, -1};
    Pair shift{};  ///< of the second half
  };
  const Cluster& operator[](int number) const { return clusters_[number]; }
  int root() const { return static_cast<int>(clusters_.size()) - 1; }
  /// Centres the lattice on the sources.
  const Pair& shift() const { return shift_; }

 private:
  int add_cluster(std::span<PointForce> sources);
  int join(int first, int second, const Pair& shift);
  int store(Cluster cluster);

  std::vector<Cluster> clusters_;
  Pair shift_{};
};

class TargetTree {
 public:
  explicit TargetTree(std::span<const Triple> targets);

  void add(const StressKernel& kernel, const SourceTree& sources);
  /// The sums at the targets. It empties the tree.
  std::vector<Triple> take();

 private:
  struct Cluster {
    Box box;
    Index first, count;
    BoxNodes nodes{};  ///< none unless they are fewer than the targets
    TargetBlocks at_nodes{}, at_targets{};
    std::array<int, 2> halves{-1, -1};
  };
  struct Target {
    Triple position;
    Index number;
  };

  int add_cluster(Index first, Index count);
  void traverse(const StressKernel& kernel, const SourceTree& sources, int source, const Pair& shift,
                int target);

  std::vector<Target> targets_;
  std::vector<Cluster> clusters_;
};

}  // namespace metachron
