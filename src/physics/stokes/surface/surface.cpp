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
      most_width_(physics.surface.summary.most_width / radius_),
      period_(physics.bodies.period),
      travels_(physics.travels()),
      blur_(blur_of(physics, radius_)),
      share_(ranks_, all, balls_at_roots(carpet, physics.rod.length, radius_),
             period_in_radii(physics, radius_)),
      among_blobs_(Overlaps::within(share_)),
      encounters_(ranks_, share_, period_in_radii(physics, radius_)),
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

  for (Index own = 0; own < size(); ++own) positions_.push_back(radius_ * share_[own].position);
  if (physics.bodies.any_free()) free_.emplace(ranks_, physics.bodies, share_, inverse_, radius_, unit_);
  if (travels_) return;
  Box of_rods;
  for (const auto& [centre, reach] : balls_at_roots(carpet, physics.rod.length, radius_))
    of_rods.include(Box{centre, centre}.widened(reach));
  encounters_.gather_blobs(in_radii(positions_), of_rods, most_width_);
}

std::vector<Triple> Surface::in_radii(std::span<const Triple> points) const {
  std::vector<Triple> scaled(points.size());
  std::ranges::transform(points, scaled.begin(), [&](const Triple& point) { return (1 / radius_) * point; });
  return scaled;
}

SurfaceSample Surface::blank_sample() const {
  SurfaceSample sample;
  sample.all_blobs = all_blobs_;
  for (Index own = 0; own < size(); ++own) {
    sample.numbers.push_back(share_.number(own));
    sample.positions.push_back(radius_ * share_[own].position);
    sample.widths.push_back(radius_ * share_[own].width);
    sample.areas.push_back(radius_ * radius_ * share_[own].area);
    sample.normals.push_back(share_[own].normal);
    sample.bodies.push_back(share_[own].body);
  }
  sample.forces.resize(size());
  return sample;
}

void Surface::place(std::span<Triple> points) {
  const std::span<Triple> blobs = points.last(size());
  std::ranges::copy(positions_, blobs.begin());
  if (free_ && period_) free_->bring_home(*period_, blobs);
  const std::vector<Triple> midpoints = blur_.lift_blobs(points.first(points.size() - size()));
  if (travels_) encounters_.gather_blobs(in_radii(blobs), box_around(midpoints), most_width_);
  encounters_.place_rods(midpoints);
}

void Surface::find_images(std::span<const Triple> rod_forces) {
  std::ranges::fill(forces_, Triple{});
  images_.subtract_images(rod_forces, forces_);
  share_.collect(forces_);
}

std::vector<SixVector> Surface::loads_of_images(std::span<const Triple> rod_forces) {
  find_images(rod_forces);
  return free_.value().loads_of(forces_);
}

void Surface::find_forces(std::span<const Triple> rod_forces, std::span<const SixVector> motions,
                          std::span<Triple> forces) {
  find_images(rod_forces);
  for (Index own = 0; own < size(); ++own) forces[own] = forces[own] + forces_[own];
  if (!free_) return;
  std::vector<SixVector> values = free_->loads_of(forces_);
  ranks_.reduce(flattened(std::span(values)), MPI_SUM);
  for (int body = 0; body < std::ssize(values); ++body)
    values[body] = motions[body].plus(-1, free_->motion_under(body, values[body]));
  free_->add_tractions(values, forces);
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
  if (free_) free_->turn_back(forces_);
  share_.share(forces_);
  std::ranges::fill(flows_, Triple{});
  among_blobs_.add(unit_, forces_, forces_, flows_, flows_);
  share_.collect(flows_);
  const std::vector<double> pressures = net_pressures(forces_);
  for (Index own = 0; own < size(); ++own) {
    const SurfaceBlob& blob = share_[own];
    flows_[own] = flows_[own] + (leaks_[blob.shell] * pressures[blob.shell]) * blob.normal;
  }
  if (free_) free_->turn_forth(flows_);

  std::vector<Triple> rod_forces(forces.begin(), forces.end() - size()), rod_flows(segments);
  blur_.weigh(rod_forces);
  encounters_.add(unit_, rod_forces, forces.last(size()), rod_flows, flows_);
  blur_.weigh(rod_flows);
  for (std::size_t i = 0; i < segments; ++i) velocities[i] = velocities[i] + rod_flows[i];
  for (Index own = 0; own < size(); ++own)
    velocities[segments + own] = velocities[segments + own] + flows_[own];
}

void Surface::precondition(std::span<Triple> of_segments, std::span<Triple> of_blobs) {
  std::ranges::copy(of_blobs, flows_.begin());
  share_.share(flows_);
  images_.subtract_slip(flows_, of_segments);
  if (free_) free_->turn_back(of_blobs);
  inverse_.apply(of_blobs, of_blobs);
  if (free_) free_->turn_forth(of_blobs);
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
