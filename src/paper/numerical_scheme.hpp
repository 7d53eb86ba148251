// The paper's purely numerical scheme: (1)–(4) by central differences, with (5) and (6) not enforced.
// υ and κ live at the nodes s = j h, and ω and n at the middles of the segments. With δ for the difference
// of two neighbours over their distance, and half cells at the ends, where the drive gives m and n:
//
//   (1) ρA dυ/dt = δn − (ζ + γ) υ + f,   (2) ρI dω/dt = δm − J n + l,   m = EI κ + η δω,
//   (3) dκ/dt = δω,                      (4) δυ = J ω.
//
// n has no equation of its own: it is the multiplier that holds (4), so the system has index 2.
// The steady drive acts by the clock here, as there is no y to follow.
#pragma once

#include <span>

#include "paper/loads.hpp"

namespace metachron::paper {

struct MatrixEntry {
  int row = 0;
  int column = 0;
  double value = 0;
};

/// Serves any number of rods, one at a time. `clock` is ReducedProblem::clock(time, phase).
/// It holds scratch space, so threads may not share one.
class NumericalScheme {
 public:
  explicit NumericalScheme(const ReducedProblem& problem);

  // Where the two components of each unknown are in a rod's state. The base's position and the first
  // segment's rotation do not act on the rest; with κ they give the centreline.
  static constexpr int base_position = 0;
  static constexpr int base_rotation = 4;
  static constexpr int velocity(int node) { return 8 * node + 2; }
  static constexpr int curvature(int inner_node) { return 8 * inner_node + 4; }
  static constexpr int angular_velocity(int segment) { return 8 * segment + 6; }
  static constexpr int contact_force(int segment) { return 8 * segment + 8; }
  int size() const { return velocity(problem_.segments) + 2; }

  /// The closed form at the initial tempo. It satisfies (4), and with mass n is the force that keeps it so.
  void initial_state(double phase, std::span<double> state) const;

  /// Takes forward Euler steps, each O(N), and returns whether the state is still finite. With mass, n is
  /// left at its value in the last step. Internal viscosity needs mass.
  [[nodiscard]] bool advance(std::span<double> state, double clock, double step, Index steps) const;

  /// The largest stable step by von Neumann's analysis, with wavenumbers up to 2 / h; 0 without damping.
  double step_limit() const;

  /// G(clock, x, dx/dt), which vanishes on a solution.
  void residual(double clock, std::span<const double> state, std::span<const double> rate,
                std::span<double> result) const;

  /// ∂G/∂x + shift ∂G/∂(dx/dt), row by row. G is linear, so this depends on the shift alone, and its pattern
  /// on nothing. In this order LU factorisation needs no pivoting.
  std::vector<MatrixEntry> jacobian(double shift) const;
  static constexpr int half_bandwidth = 11;

  void sample(std::span<const double> state, RodSample& sample) const;

 private:
  void update_loads(double clock) const;
  /// m at a node, for the current loads.
  Complex moment(std::span<const double> state, int node) const;
  /// Solves for n, and leaves the nodes' accelerations in `acceleration_`.
  void solve_contact_force(double clock, std::span<double> state) const;
  /// Without mass, κ gives n, υ and ω outright.
  void balance_drag(double clock, std::span<double> state) const;

  ReducedProblem problem_;
  Whirl whirl_;
  LoadLayout layout_;
  double damping_;
  double inverse_spacing_;
  std::optional<Table> loads_;
  std::vector<double> inverse_mass_;   ///< of each node
  std::vector<double> inverse_pivot_;  ///< of the system for n = L D Lᵀ
  std::vector<double> multiplier_;     ///< below the diagonal of −L
  mutable std::vector<double> current_loads_;
  mutable std::vector<Complex> acceleration_;
};

}  // namespace metachron::paper
