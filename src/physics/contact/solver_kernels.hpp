#pragma once

#include <span>

#include "support/types.hpp"

namespace metachron {

/// x, y, z and a zero, for one instruction.
using Float4 = float __attribute__((vector_size(16)));
struct alignas(32) Double4 {
  std::array<double, 4> parts;
};

/// Where a contact acts.
struct alignas(32) ContactSite {
  Float4 normal;
  std::array<std::int32_t, 2> node;
  std::array<float, 2> share;
};

/// The contacts as the solver holds them, with gaps in units of its tolerance. Arrays are aligned, and are
/// filled up to a multiple of `batch` with contacts that never press.
struct ContactColumns {
  static constexpr Index batch = 16;

  Index count;
  const ContactSite* sites;
  float* compliance;  ///< of the gap under its own force, or a little more
  float* given_gap;   ///< under the forces that the last sweep had
  float *gap, *force;
  float *last_gap, *last_force;  ///< an iteration ago
  float* step;                   ///< the change of force per gap
  std::int32_t* pressing;        ///< scratch
};

/// The inner loops of ForceSolver, built for the best instruction set of this processor. `motion` and `sums`
/// hold all rods' nodes.
struct SolverKernels {
  /// Adds the forces to their nodes' sums.
  void (*press)(const ContactColumns& contacts, Double4* sums);
  void (*find_gaps)(const ContactColumns& contacts, const Float4* motion);
  float (*largest_misfit)(const ContactColumns& contacts);
  /// Leaves a weight in each step, which grows with the contact's misfit.
  void (*weigh)(const ContactColumns& contacts);
  /// Changes the forces by one projected step.
  void (*take_step)(const ContactColumns& contacts, float momentum, float least_force);

  /// Between the nodes of a pack's rods and a field of RodFactors. The first takes the sums less the given
  /// forces, and leaves zeros.
  void (*take_forces)(int segments, int rods, Double4* sums, const Float4* given, float* field);
  void (*give_motion)(int segments, int rods, const float* field, Float4* motion);
};

const SolverKernels& solver_kernels();

}  // namespace metachron
