// The problem that both of the paper's steppers solve, for a uniform rod along +z:
//
//   (1) ρA ∂t υ = ∂s n − ζ υ + f,   (2) ρI ∂t ω = ∂s m − J n + l,   m = EI κ + η ∂t κ,
//   (3) ∂t κ = ∂s ω,                (4) ∂s υ = J ω,
//
// where the drive gives f, l, and m and n at both ends. The paper prints + J n in (2), which is ill-posed.
#pragma once

#include <vector>

#include "steppers/reduced_settings.hpp"
#include "support/types.hpp"

namespace metachron::paper {

/// Units: length L, time T, force F.
struct ReducedProblem {
  ReducedSettings settings;
  double length = 0;  ///< L
  int segments = 32;
  double bending_stiffness = 0;   ///< EI, F L²
  double mass_per_length = 0;     ///< ρA, F T² / L²
  double rotary_inertia = 0;      ///< ρI, F T²
  double internal_viscosity = 0;  ///< η, F L² T
  double drag = 0;                ///< ζ, normal to the rod, F T / L²
  double frequency = 1;           ///< 1/T

  double period() const { return settings.period_for(length); }
  double spacing() const { return length / segments; }
  double mean_tempo() const { return period() * frequency; }

  /// The length of rod that a node stands for.
  double span(int node) const { return node == 0 || node == segments ? spacing() / 2 : spacing(); }

  /// γ, F T / L²: the steady drive's motor pushes with γ (mean tempo − w) per length.
  double motor_damping() const {
    return settings.drive == ReducedDrive::steady ? settings.gain * frequency * mass_per_length : 0;
  }

  /// A rod whose phase leads by so many cycles is the same system with its clock put forward.
  double clock(double time, double phase) const { return time + phase / frequency; }
};

/// Returns its argument, or throws an Error (bad_input) that names the setting at fault.
const ReducedProblem& checked(const ReducedProblem& problem);

/// How far every point of the rod has travelled, and how fast it moves.
struct Tempo {
  double y = 0;  ///< L
  double w = 0;  ///< L/T
};

/// The motion that the drive asks for. It is the exact solution for the manufactured drive.
struct TargetMotion {
  Tempo tempo;
  double acceleration = 0;
};
TargetMotion target_motion(const ReducedProblem& problem, double clock);

/// Where a rod whose phase leads by so many cycles starts.
Tempo initial_tempo(const ReducedProblem& problem, double phase);

/// One rod at its segments + 1 nodes, from base to tip.
struct RodSample {
  std::vector<Triple> position;   ///< from the root, L
  std::vector<Triple> curvature;  ///< κ1, κ2, 0; 1/L
  std::vector<Triple> velocity;   ///< L/T
  std::vector<Triple> drag;       ///< −ζ υ, the fluid's force on the rod, F/L
  double kinetic_energy = 0;      ///< F L
  double elastic_energy = 0;      ///< F L
  double dissipation = 0;         ///< by ζ and η, F L / T

  void resize(int nodes) {
    for (auto* field : {&position, &curvature, &velocity, &drag}) field->resize(nodes);
  }
};

}  // namespace metachron::paper
