// Runs a problem without a deck or any output.
#pragma once

#include <functional>

#include "simulation/engine.hpp"

namespace metachron {

class Trial {
 public:
  explicit Trial(const Problem& problem, MPI_Comm comm = MPI_COMM_SELF);

  Trial& advance_to(double time);
  RodSample rod(Index local = 0) const;
  Triple tip() const { return rod().position.back(); }

  const Carpet& carpet() const { return engine_.carpet(); }
  Stepper& stepper() { return engine_.stepper(); }

 private:
  int segments_;
  Engine engine_;
};

inline constexpr std::array models{RodModel::planar, RodModel::spatial};

double distance(const Triple& a, const Triple& b);
/// The largest distance between corresponding points.
double distance(const std::vector<Triple>& a, const std::vector<Triple>& b);

/// Prints an error, so that its bound and the docs can be held against it, and returns its size.
double reported(double error);

/// One straight rod with L = EI = 1 in a fluid with a normal drag of 1.
Problem unit_rod(RodModel model, int segments);

/// A problem whose tip other solvers have computed.
struct ReferenceCase {
  Problem problem;
  std::vector<std::pair<double, Triple>> tips;

  /// The largest distance from those tips.
  double error() const;
};

/// A heavy rod that falls sideways. From the C++ Elastica code with 128 elements; good to about 3e-4.
ReferenceCase falling_rod(RodModel model, int segments);

/// Overdamped wave beats, from a spectral Galerkin solver; good to about 5e-6.
ReferenceCase planar_beat(RodModel model, int segments);
ReferenceCase spatial_beat(int segments);

/// A rod in a truly three-dimensional motion, with every term of the equations at work.
Problem everything(int segments);

/// The order of convergence, from the tips that three successive doublings of a resolution give.
double observed_order(const std::function<Triple(int refinement)>& tip);

}  // namespace metachron
