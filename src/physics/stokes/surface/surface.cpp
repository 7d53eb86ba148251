#include "physics/stokes/surface/surface.hpp"

#include "parallel/halo.hpp"
#include "physics/stokes/kernel/wide_blob.hpp"

namespace metachron {
namespace {

using namespace triples;

std::optional<Pair> period_in_radii(const Physics& physics, double radius) {
  const std::optional<Pair>& period = physics.bodies.period;
  return period ? std::optional(Pair{(*period)[0] / radius, (*period)[1] / radius}) : std::nullopt;
}

Blur blur_of(const Physics& physics, double radius) {
  return Boundary::of(physics.fluid).in_units_of(radius).blur(radius);
}

/// The first rank's, on all ranks, in radii.
std::vector<SurfaceBlob> all_blobs_in_radii(const Ranks& ranks, const SurfaceBlobs& surface, double radius) {
  std::vector<SurfaceBlob> all;
  ranks.together(
      [&] { all = ranks.is_first() ? *surface.all : std::vector<SurfaceBlob>(surface.summary.count); });
  MPI_Bcast(all.data(), message_size(std::ssize(all) * Index{sizeof(SurfaceBlob)}), MPI_BYTE, 0,
            ranks.comm());
  for (SurfaceBlob& blob : all) {
    blob.position = (1 / radius) * blob.position;
    blob.width /= radius;
    blob.area /= radius * radius;
  }
  return all;
}

/// Around each of this rank's roots, in radii. They hold all that the rod can reach, and the patch of its
/// image.
std::vector<Ball> balls_at_roots(const Carpet& carpet, double length, double radius) {
  constexpr double reach = 1.2;  // rod lengths
  std::vector<Ball> balls;
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    const Root& root = carpet.root(local);
    balls.push_back({(1 / radius) * root.position(), reach * length * root.variation.length / radius + 2});
  }
  return balls;
}

std::vector<int> bodies_under(const Carpet& carpet) {
  std::vector<int> bodies(carpet.local_rods());
  for (Index local = 0; local < carpet.local_rods(); ++local)
    bodies[local] = static_cast<int>(carpet.root(local).body);
  return bodies;
}

}  // namespace

Surface::Surface(const Carpet& carpet, const Physics& physics, double blob_radius)
    : Surface(carpet, physics, blob_radius,
              all_blobs_in_radii(carpet.ranks(), physics.surface, blob_radius)) {}

Surface::Surface(const Carpet& carpet, const Physics& physics, double blob_radius,
                 const std::vector<SurfaceBlob>& all)
    : ranks_(carpet.ranks()),
      all_blobs_(std::ssize(all)),
      radius_(blob_radius),
      unit_(1 / (8 * pi * physics.fluid.viscosity * radius_)),
      blur_(blur_of(physics, radius_)),
      share_(ranks_, all, balls_at_roots(carpet, physics.rod.length, radius_),
             period_in_radii(physics, radius_)),
      among_blobs_(Overlaps::within(share_)),
      images_(share_, balls_at_roots(carpet, physics.rod.length, radius_), bodies_under(carpet),
              physics.rod.segments),
      inverse_(ranks_, all, share_, period_in_radii(physics, radius_), physics.fluid.wall),
      leaks_(physics.surface.summary.shells),
      forces_(share_.size()),
      flows_(share_.size()) {
  // With this leak, the preconditioner is right for the pressure too.
  std::vector<Triple> normals(size());
  for (Index own = 0; own < size(); ++own) normals[own] = share_[own].normal;
  inverse_.apply(normals, normals);
  leaks_ = net_pressures(normals);
  for (double& leak : leaks_) leak = leak != 0 ? unit_ / std::abs(leak) : 0;
}

SurfaceSample Surface::blank_sample() const {
  SurfaceSample sample;
  sample.all_blobs = all_blobs_;
  for (Index own = 0; own < size(); ++own) {
    sample.numbers.push_back(share_.number(own));
    sample.positions.push_back(radius_ * share_[own].position);
    sample.widths.push_back(radius_ * share_[own].width);
    sample.bodies.push_back(share_[own].body);
  }
  sample.forces.resize(size());
  return sample;
}

void Surface::place(std::span<const Triple> midpoints) {
  with_rods_ = Overlaps::with_points(blur_.lift_blobs(midpoints), share_.balls(),
                                     [&](Index blob) { return share_[blob].width; });
}

void Surface::subtract_images(std::span<const Triple> rod_forces, std::span<Triple> forces) {
  std::fill(std::ranges::copy(forces, forces_.begin()).out, forces_.end(), Triple{});
  images_.subtract_images(rod_forces, forces_);
  share_.collect(forces_);
  std::copy_n(forces_.begin(), size(), forces.begin());
}

/// For each shell, the sum of the forces along the normals.
std::vector<double> Surface::net_pressures(std::span<const Triple> forces) const {
  std::vector<double> sums(leaks_.size());
  for (Index own = 0; own < size(); ++own) sums[share_[own].shell] += dot(forces[own], share_[own].normal);
  ranks_.reduce(sums, MPI_SUM);
  return sums;
}

void Surface::add_excess(std::span<const Triple> forces, std::span<Triple> velocities) {
  const std::size_t segments = forces.size() - size();
  std::ranges::copy(forces.last(size()), forces_.begin());
  share_.share(forces_);
  std::ranges::fill(flows_, Triple{});
  among_blobs_.add(unit_, forces_, forces_, flows_, flows_);
  std::vector<Triple> rod_forces(forces.begin(), forces.end() - size()), rod_flows(segments);
  blur_.weigh(rod_forces);
  with_rods_.add(unit_, rod_forces, forces_, rod_flows, flows_);
  blur_.weigh(rod_flows);
  share_.collect(flows_);
  const std::vector<double> pressures = net_pressures(forces_);
  for (std::size_t i = 0; i < segments; ++i) velocities[i] = velocities[i] + rod_flows[i];
  for (Index own = 0; own < size(); ++own) {
    const SurfaceBlob& blob = share_[own];
    Triple& velocity = velocities[segments + own];
    velocity = velocity + flows_[own] + (leaks_[blob.shell] * pressures[blob.shell]) * blob.normal;
  }
}

void Surface::precondition(std::span<Triple> of_segments, std::span<Triple> of_blobs) {
  std::ranges::copy(of_blobs, flows_.begin());
  share_.share(flows_);
  images_.subtract_slip(flows_, of_segments);
  inverse_.apply(of_blobs, of_blobs);
  for (Triple& force : of_blobs) force = (1 / unit_) * force;
}

void add_excess_at(const Ranks& ranks, const Physics& physics, double blob_radius,
                   const SurfaceSample& surface, std::span<const Triple> points,
                   std::span<Triple> velocities) {
  const std::optional<Pair>& period = physics.bodies.period;
  // Tracers may have drifted over many periods.
  std::vector<Triple> targets(points.size());
  std::ranges::transform(points, targets.begin(),
                         [&](const Triple& point) { return physics.bodies.image_near(0, point); });
  const double reach = WideBlob::reach(physics.surface.summary.most_width) + 2 * blob_radius;
  PointHalo halo =
      PointHalo::of(ranks, surface.positions, box_around(targets).widened(reach), period, Halo::Own::all);
  std::vector<Triple> forces(halo.positions.size()), unused(forces.size()), flows(points.size());
  std::vector<double> widths(forces.size());
  halo.ghosts.share(surface.forces.data(), forces.data());
  halo.ghosts.share(surface.widths.data(), widths.data());
  std::vector<Ball> clouds;
  for (std::size_t i = 0; i < widths.size(); ++i)
    clouds.push_back({(1 / blob_radius) * halo.positions[i], WideBlob::reach(widths[i] /= blob_radius)});
  Blur blur = blur_of(physics, blob_radius);
  Overlaps::with_points(blur.lift_blobs(targets), Balls(std::move(clouds), std::nullopt), [&](Index blob) {
    return widths[blob];
  }).add(1 / (8 * pi * physics.fluid.viscosity * blob_radius), flows, forces, flows, unused);
  blur.weigh(flows);
  for (std::size_t i = 0; i < flows.size(); ++i) {
    if (points[i][2] <= physics.fluid.layers.ceiling) velocities[i] = velocities[i] + flows[i];
  }
}

}  // namespace metachron
