// A blob must not cut a boundary. One that would is moved off it, and its force and its velocity are scaled
// alike (Balboa Usabiaga et al. 2016). That keeps the mobility symmetric and positive definite for any
// positions, and the flow from crossing a boundary or slipping along a wall. Layers are in blob radii.
#pragma once

#include <algorithm>
#include <vector>

#include "physics/fluid/layers.hpp"

namespace metachron {

/// How far targets in the mucus are kept from its two sides. No source is there, so they need not fit.
inline double mucus_margin(const Layers& layers) {
  return std::min(1.0, layers.mucus_depth() / 4);
}

/// Points in blob radii that are clear of the boundaries, and the weights of those that had to be moved.
class Blur {
 public:
  /// No blob may be lower than `lowest` radii. Heights are taken from `ground`, in radii.
  Blur(double radius, double lowest, const Layers& layers, double ground = 0)
      : radius_(radius), lowest_(lowest), ground_(ground), layers_(layers) {}

  /// Blobs of the lower fluid. Each keeps its Σ z F, which sets the mean flow above it.
  std::vector<Triple> lift_blobs(std::span<const Triple> points);
  /// Points without force, in either fluid. One close to the interface gets a twin on its other side, at the
  /// end of the result, so that the flow and the mean stress are continuous there.
  std::vector<Triple> lift_targets(std::span<const Triple> points);

  void weigh(std::span<Triple> values) const;

  struct Moved {
    std::size_t index;
    double along, normal;  ///< weights
    std::size_t twin = 0;
    double of_twin = 0;
  };
  const std::vector<Moved>& moved() const { return moved_; }

 private:
  template <class AtTop>
  std::vector<Triple> lift(std::span<const Triple> points, AtTop at_top);

  double radius_, lowest_, ground_;
  Layers layers_;
  std::vector<Moved> moved_;
};

}  // namespace metachron
