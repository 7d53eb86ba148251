#include "physics/stokes/surface/free_blobs.hpp"

namespace metachron {

using namespace triples;

Triple way_home(const Triple& point, const Pair& period) {
  const auto along = [&](int c) {
    const double cells = point[c] / period[c] - 0.5;
    return std::abs(cells) > 1 ? -period[c] * std::round(cells) : 0;
  };
  return {along(0), along(1), 0};
}

FreeBlobs::FreeBlobs(const Ranks& ranks, const Bodies& bodies, const BlobShare& share,
                     SurfaceInverse& inverse, double radius, double unit) {
  for (const Body& body : bodies.all) frames_.push_back({body.placement(), body.position(), {}});
  for (Index own = 0; own < share.own(); ++own) {
    if (share[own].frame < 0) continue;
    const Triple arm = radius * share[own].position - frames_[share[own].frame].centre;
    blobs_.push_back({own, share[own].frame, arm, arm});
  }
  for (int k = 0; k < 6; ++k) {
    std::vector<SixVector> motions(frames_.size());
    for (SixVector& motion : motions) motion[k] = 1 / unit;
    std::vector<Triple> values(share.own());
    add_velocities(1, motions, values);
    inverse.apply(values, values);
    for (Blob& blob : blobs_) blob.tractions[k] = values[blob.own];
    std::vector<SixVector> loads = loads_of(values);
    ranks.reduce(flattened(std::span(loads)), MPI_SUM);
    for (std::size_t body = 0; body < loads.size(); ++body) frames_[body].drag.rows[k] = loads[body];
  }
  for (Frame& frame : frames_) frame.mobility = frame.drag.inverse();
}

void FreeBlobs::move(const Bodies& bodies, std::span<Triple> positions) {
  for (int body = 0; body < bodies.size(); ++body) {
    frames_[body].centre = bodies.all[body].position();
    frames_[body].turn =
        BaseAxes::of(bodies.all[body].placement().orientation * frames_[body].first.orientation.inverse());
  }
  for (Blob& blob : blobs_) {
    blob.arm = frames_[blob.body].turn.into_carpet(blob.first_arm);
    positions[blob.own] = frames_[blob.body].centre + blob.arm;
  }
}

void FreeBlobs::bring_home(const Pair& period, std::span<Triple> positions) const {
  for (const Blob& blob : blobs_)
    positions[blob.own] = positions[blob.own] + way_home(frames_[blob.body].centre, period);
}

void FreeBlobs::turn_back(std::span<Triple> vectors) const {
  for (const Blob& blob : blobs_) vectors[blob.own] = frames_[blob.body].turn.into_base(vectors[blob.own]);
}

void FreeBlobs::turn_forth(std::span<Triple> vectors) const {
  for (const Blob& blob : blobs_) vectors[blob.own] = frames_[blob.body].turn.into_carpet(vectors[blob.own]);
}

std::vector<SixVector> FreeBlobs::loads_of(std::span<const Triple> forces) const {
  std::vector<SixVector> loads(frames_.size());
  for (const Blob& blob : blobs_) loads[blob.body] += {forces[blob.own], cross(blob.arm, forces[blob.own])};
  return loads;
}

void FreeBlobs::add_velocities(double factor, std::span<const SixVector> motions,
                               std::span<Triple> velocities) const {
  for (const Blob& blob : blobs_)
    velocities[blob.own] = velocities[blob.own] + factor * motions[blob.body].motion_at(blob.arm).linear;
}

void FreeBlobs::add_tractions(std::span<const SixVector> motions, std::span<Triple> forces) const {
  std::vector<SixVector> own(motions.size());
  for (std::size_t body = 0; body < own.size(); ++body) own[body] = frames_[body].back(motions[body]);
  for (const Blob& blob : blobs_) {
    const auto& [velocity, spin] = own[blob.body];
    Triple sum{};
    for (int c = 0; c < 3; ++c) sum = sum + velocity[c] * blob.tractions[c] + spin[c] * blob.tractions[3 + c];
    forces[blob.own] = forces[blob.own] + frames_[blob.body].turn.into_carpet(sum);
  }
}

SixMatrix FreeBlobs::drag(int body) const {
  return frames_[body].drag.mapped([&](const SixVector& own) { return frames_[body].forth(own); });
}

SixVector FreeBlobs::motion_under(int body, const SixVector& load) const {
  return frames_[body].forth(frames_[body].mobility * frames_[body].back(load));
}

}  // namespace metachron
