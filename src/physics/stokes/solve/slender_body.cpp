#include "physics/stokes/solve/slender_body.hpp"

#include <cmath>

#include "rod/cross_section.hpp"

namespace metachron {
namespace {

const double equivalent_blob = std::exp(1.5) / 4;

/// 8πμ times the velocity of a string of blobs h apart under a unit force per length, less the terms
/// 4 ln X and 2 ln X by which it grows with the string's half length X. Lengths are in blob radii.
SlenderBody::Local string_mobility(double h) {
  SlenderBody::Local sum{4.0 / 3, 4.0 / 3};
  const int count = static_cast<int>(std::ceil(2000 / std::min(h, 1.0)));
  for (int j = 1; j <= count; ++j) {
    const double r = j * h, cube = r * r * r;
    sum.along += 2 * (r < 2 ? 4.0 / 3 - r / 4 : 2 / r - 4 / (3 * cube));
    sum.across += 2 * (r < 2 ? 4.0 / 3 - 3 * r / 8 : 1 / r + 2 / (3 * cube));
  }
  const double growth = std::log((count + 0.5) * h);
  return {h * sum.along - 4 * growth, h * sum.across - 2 * growth};
}

}  // namespace

double SlenderBody::blob_radius_for(const RodSettings& rod) {
  return std::max(1.5 * equivalent_blob * rod.radius * std::max(rod.taper, 1.0),
                  rod.length / rod.segments / 2);
}

SlenderBody::SlenderBody(const RodSettings& rod, double viscosity, double its_blob_radius)
    : blob_radius(its_blob_radius) {
  const double h = rod.length / rod.segments;
  const Local blobs = string_mobility(h / blob_radius);
  const double unit = 1 / (8 * pi * viscosity * h);
  for (int j = 0; j < rod.segments; ++j) {
    // The continuous line gives 4 + 4 ln(X / diameter) and 4 + 2 ln(X / diameter).
    const double thinness = std::log(blob_radius / (2 * equivalent_blob * segment_section(rod, j).radius));
    local.push_back({unit * (4 + 4 * thinness - blobs.along), unit * (4 + 2 * thinness - blobs.across)});
  }
}

Mobility::Settings carpet_mobility(const CarpetSettings& carpet, const RodSettings& usual,
                                   const FluidSettings& fluid) {
  const RodSettings rod = usual.varied(carpet.variations().most);
  const CarpetExtent extent(carpet, rod.length);
  const double blobs = static_cast<double>(carpet.rods()) * rod.segments;
  // A finite carpet's rods lean out beyond its edge.
  const double lean = extent.period ? 0 : rod.length / 2;
  const double radius = SlenderBody::blob_radius_for(rod);
  const double height = std::min(rod.length, fluid.layers.ceiling - radius);
  return {.radius = radius,
          .viscosity = fluid.viscosity,
          .tolerance = fluid.tolerance,
          .method = fluid.sum,
          .domain = {.period = extent.period,
                     .extent = extent.roots.widened(rod.length),
                     .ceiling = height,
                     .sources = blobs,
                     .source_area = (extent.size[0] + lean) * (extent.size[1] + lean),
                     .source_height = height,
                     .targets = blobs,
                     .boundary = Boundary::of(fluid),
                     .floor = fluid.wall ? 0 : -rod.length / 4}};
}

}  // namespace metachron
