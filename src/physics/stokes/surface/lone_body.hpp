// A body alone in an endless fluid, with so few blobs that a dense matrix serves.
#pragma once

#include "body/body.hpp"
#include "physics/surface_blobs.hpp"

namespace metachron {

/// Of these blobs around the origin, among rods' blobs of this radius.
Resistance resistance_of(std::span<const SurfaceBlob> blobs, double blob_radius);

/// For any shape, to about 2%.
Resistance resistance_by_blobs(const Body& body);

}  // namespace metachron
