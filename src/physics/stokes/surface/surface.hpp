#pragma once

#include "carpet/rod_source.hpp"
#include "physics/physics.hpp"
#include "physics/stokes/surface/encounters.hpp"
#include "physics/stokes/surface/free_blobs.hpp"
#include "physics/stokes/surface/root_images.hpp"
#include "physics/stokes/surface/surface_inverse.hpp"

namespace metachron {

/// What the bodies add to a step's flow, beyond being further blobs in its sums. Arrays hold this rank's
/// segments, or its own blobs of the bodies, in the deck's units. All members but the accessors are
/// collective.
class Surface {
 public:
  Surface(const Carpet& carpet, const Physics& physics, double blob_radius);
  Surface(const Surface&) = delete;
  Surface& operator=(const Surface&) = delete;

  /// As measured, with the blob's share of the Krylov method and of the history.
  static constexpr double bytes_per_blob = 2600;

  Index size() const { return share_.own(); }
  /// With no forces.
  SurfaceSample blank_sample() const;

  /// Null unless some body is free.
  const FreeBlobs* free_blobs() const { return free_ ? &*free_ : nullptr; }
  /// It does not communicate.
  void move(const Bodies& bodies) { free_.value().move(bodies, positions_); }
  std::span<const Triple> positions() const { return positions_; }
  /// `points` hold the midpoints, and get the blobs after them, as the sums are to see those.
  void place(std::span<Triple> points);

  /// Turns the unknowns σ into the blobs' forces σ − P f. A free body with the motion V gets G (V + R⁻¹ Kᵀ P
  /// f) besides, so that its whole load on the fluid is Kᵀ σ + R V.
  void find_forces(std::span<const Triple> rod_forces, std::span<const SixVector> motions,
                   std::span<Triple> forces);
  /// This rank's part of −Kᵀ P f.
  std::vector<SixVector> loads_of_images(std::span<const Triple> rod_forces);
  /// Adds what the sums leave out. Each array holds the segments, and then the blobs.
  void add_excess(std::span<const Triple> forces, std::span<Triple> velocities);
  /// Turns the blobs' residual into a correction of σ, and takes it out of that of the segments.
  void precondition(std::span<Triple> of_segments, std::span<Triple> of_blobs);

 private:
  Surface(const Carpet& carpet, const Physics& physics, double blob_radius,
          const std::vector<SurfaceBlob>& all);

  std::vector<Triple> in_radii(std::span<const Triple> points) const;
  /// Leaves −P f in `forces_`.
  void find_images(std::span<const Triple> rod_forces);
  std::vector<double> net_pressures(std::span<const Triple> forces) const;

  Ranks ranks_;
  Index all_blobs_;
  double radius_, unit_;  ///< of WideBlob's lengths and mobilities
  double most_width_;
  std::optional<Pair> period_;
  bool travels_;  ///< whether rods or blobs leave their places
  Blur blur_;
  BlobShare share_;
  std::vector<Triple> positions_;
  Overlaps among_blobs_;
  Encounters encounters_;
  RootImages images_;
  SurfaceInverse inverse_;
  std::optional<FreeBlobs> free_;
  /// A uniform pressure on a closed shell makes no flow, and so would be left open by the solve. It is fixed
  /// by letting each shell leak in proportion to it, which the solution then avoids.
  std::vector<double> leaks_;
  std::vector<Triple> forces_, flows_;  ///< with the ghosts
};

/// Collective. Adds what the sums leave out of the flow that the bodies' blobs make at any points.
void add_excess_at(const Ranks& ranks, const Physics& physics, double blob_radius,
                   const SurfaceSample& surface, std::span<const Triple> points,
                   std::span<Triple> velocities);

}  // namespace metachron
