// The Kirchhoff equations as one differential-algebraic system, with nothing solved in advance. A segment of
// length h has the frame q, the tangent t = q e3 q*, the spin ω, the velocity v of its far end, and the
// contact force n at its near end. With δ for the difference across the segment and a bar for the mean:
//
//   frame          dq/dt = ½ ω q + (1 − |q|²) q
//   compatibility  δv = h ω × t
//   force          h ρA dv̄/dt = δn − h Z (v̄ − flow) + h f
//   moment         h d(ρI (ω + (ω · t) t))/dt = δM + h t × n̄ − h ζ_spin ((ω − flow's spin) · t) t
//                                               − (h² / 12) t × δ(ρA dv/dt + ζ⊥ (v − flow))
//
// The last term integrates the linear rise of inertia and drag along the segment. A joint with the rotation
// c = 4b and the length l carries M = G (B (c − c°) + η dc/dt) / l, where dc/dt = Gᵀ δω and
// G = R ((1 − b²) I + 2 b̂ + 2 b bᵀ).
// The index is 1 without mass and 2 with it. A shear flow adds the far end's height as an unknown.
// Motors add the sum of the c₂ up to the segment, the moment that the sliding beyond its joint puts on that
// joint's c₂, and the unknowns of motor_rows.hpp.
#pragma once

#include "rod/chain.hpp"
#include "steppers/baselines/dae.hpp"
#include "steppers/baselines/grid.hpp"
#include "steppers/baselines/motor_rows.hpp"

namespace metachron::baseline {

/// A segment as the fluid meets it, in the carpet's frame and the deck's units.
struct SegmentMotion {
  Triple midpoint;
  Triple tangent;
  Triple velocity;  ///< of the midpoint
};

class RodDae : public Dae {
 public:
  explicit RodDae(const Problem& problem);

  std::string name() const override { return "coupled rod"; }
  Shape shape() const override { return {block_size_, segments_, 1, record_block_size_}; }
  Pace pace(double tolerance, double frequency) const override;
  double weight(int unknown) const override;
  double next_look(const RodAt& rod, double end) const override;
  std::string formula_fault(double time) const override;

  void start(const Root& root, std::span<double> x) const override;
  void add_flaw(const Root& root, Index number, std::span<double> x) const override;
  void complete(std::span<double> x) const override;
  void residual(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                std::span<double> f) const override;
  void jacobian(const RodAt& rod, std::span<const double> x, std::span<const double> rate, double shift,
                std::span<double> band) const override;
  bool is_sound(std::span<const double> x) const override;
  void sample(const RodAt& rod, std::span<const double> x, RodSample& sample) const override;

  /// Velocities are unknowns themselves, so this needs no dx/dt.
  void motion(const Root& root, std::span<const double> x, std::span<SegmentMotion> segments) const;

  // With motors. The sites' strains are left at zero.
  std::vector<MotorState::Site> motor_sites(const Root& root, std::span<const double> x) const;
  double tip_sliding(std::span<const double> x) const { return read(&x[x.size() - block_size_], sliding); }

  /// A velocity of the fluid on top of the shear, for each segment of this rank's rods in turn, in the
  /// carpet's frame and the deck's units. Empty for none. The Jacobian holds it fixed.
  std::vector<Triple>& ambient() { return ambient_; }

 private:
  /// Where each field starts among a spatial segment's unknowns. Its equation takes the same rows.
  enum Field {
    frame = 0,
    spin = 4,
    velocity = 7,
    force = 10,
    sliding = 13,
    active = 14,
    teams = 15,
    height = 17,
    fields = 18
  };
  struct Joint;
  class BlockRow;

  double read(const double* block, int component) const {
    return slot_[component] < 0 ? 0 : block[slot_[component]];
  }
  Vec3 read3(const double* block, int first) const {
    return {read(block, first), read(block, first + 1), read(block, first + 2)};
  }
  void write(double* block, int component, double value) const {
    if (slot_[component] >= 0) block[slot_[component]] = value;
  }
  void write3(double* block, int first, const Vec3& value) const;

  void write_frames(const Grid& grid, std::span<const SegmentState> states, std::span<double> x) const;
  /// Fills `states_` and `tangents_`.
  void unpack(std::span<const double> x) const;
  std::span<const Triple> ambient_of(Index local) const;
  const Grid& grid_of(const Root& root) const;
  const Loads& load_on(int j) const { return loads_[loads_.size() > 1 ? j : 0]; }
  /// Fills `loads_` and `terms_` too.
  void evaluate(const RodAt& rod, const Grid& grid, std::span<const double> x,
                std::span<const double> rate) const;
  Joint joint(const Grid& grid, std::span<const double> x, int j) const;
  bool has_motors() const { return slot_[sliding] >= 0; }
  /// `rest` is the sum of the preferred c₂ up to the segment.
  MotorRows motor_rows(const Root& root, const double* block, const double* block_rate, double rest) const;
  void add_motor_residual(const Root& root, const Grid& grid, std::span<const double> x,
                          std::span<const double> rate, std::span<double> f) const;
  void add_motor_jacobian(const Root& root, const Grid& grid, std::span<const double> x,
                          std::span<const double> rate, double shift, std::span<double> band) const;
  void fill_residual(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                     std::span<double> f) const;
  void fill_jacobian(const RodAt& rod, std::span<const double> x, std::span<const double> rate, double shift,
                     std::span<double> band) const;

  /// What a segment's equations and their derivatives share.
  struct Terms {
    Vec3 slip;   ///< of the midpoint through the fluid
    Vec3 lever;  ///< the moment equation holds t × lever
    Vec3 spin_rate;
    Vec3 force_residual;
  };

  Problem problem_;
  VariationRange variations_;
  int segments_;
  Grid grid_;  ///< of the deck's rod
  mutable std::map<std::array<double, variation_fields.size()>, Grid> own_grids_;
  Chain chain_;                     ///< for the choice of steps alone
  std::array<int, fields> slot_{};  ///< of each component in a block; −1 if this rod has none
  int block_size_ = 0;
  int record_block_size_ = 0;  ///< without the height, since a restart may turn the shear on or off
  std::vector<Triple> ambient_;
  mutable std::vector<SegmentState> states_;
  mutable std::vector<Vec3> tangents_;
  mutable std::vector<Vec3> preferred_;
  mutable std::vector<Loads> loads_;
  mutable std::vector<Terms> terms_;
};

}  // namespace metachron::baseline
