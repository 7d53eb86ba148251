// Within a body the fluid of the sums moves rigidly, and has no shear stress. So the blobs' force per area,
// along the surface, is the stress on its outside. It varies from blob to blob with their irregular places,
// and is therefore averaged over a patch.
#include "measure/blob_neighbours.hpp"

#include "parallel/halo.hpp"

namespace metachron {
namespace {

using namespace triples;

/// A patch's radius, in spacings.
constexpr double patch_reach = 2.4;

Triple along_surface(const Triple& vector, const Triple& normal) {
  return scale_parts(vector, normal, 0, 1);
}

}  // namespace

BlobNeighbours::BlobNeighbours(const Ranks& ranks, const Physics& physics, const Bodies& bodies,
                               const SurfaceSample& surface, std::span<const Triple> points)
    : bodies_(bodies) {
  std::vector<Blob> own;
  for (std::size_t i = 0; i < surface.forces.size(); ++i) {
    const int body = surface.bodies[i];
    const Triple normal =
        bodies.all[body].axes().into_carpet(physics.bodies.all[body].axes().into_base(surface.normals[i]));
    own.push_back({normal, along_surface(-1 * surface.forces[i], normal), surface.areas[i], body});
  }
  Box box;
  for (const Triple& point : points) box.include(bodies.image_near(0, point));
  const double reach = 2 * patch_reach * physics.surface.summary.most_spacing;
  PointHalo halo = PointHalo::of(ranks, surface.positions, box.widened(reach), bodies.period, Halo::Own::all);
  blobs_.resize(halo.positions.size());
  halo.ghosts.share(own.data(), blobs_.data());
  std::vector<Ball> balls;
  for (std::size_t i = 0; i < blobs_.size(); ++i)
    balls.push_back({halo.positions[i], patch_reach * std::sqrt(blobs_[i].area)});
  balls_ = Balls(std::move(balls), std::nullopt);
}

BlobNeighbours::Patch BlobNeighbours::patch_at(const Triple& point, const Clearance& clearance) const {
  // Blobs that face another way lie on the far side of a thin body, or beyond an edge.
  constexpr double least_cosine = 0.3;
  Triple force{};
  double area = 0, count = 0;
  const Triple foot = bodies_.image_near(0, point) - clearance.distance * clearance.normal;
  balls_.overlapping({foot, 0}, [&](Index number, const Triple& way) {
    const Blob& blob = blobs_[number];
    if (blob.body != clearance.body || dot(blob.normal, clearance.normal) < least_cosine) return;
    const double weight =
        std::pow(1 - dot(way, way) / (patch_reach * patch_reach * blob.area), 2) / blob.area;
    force = force + weight * blob.shear_force;
    area += weight * blob.area;
    count += weight;
  });
  if (area == 0) return {};
  return {std::sqrt(area / count), along_surface((1 / area) * force, clearance.normal)};
}

}  // namespace metachron
