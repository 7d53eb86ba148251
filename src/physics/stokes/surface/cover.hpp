#pragma once

#include "physics/physics.hpp"

namespace metachron {

/// The spacing of blobs that resolves a body's own shape.
double own_spacing(const Body& body);

/// Covers the wetted parts of all bodies with blobs. They stand closer near the rods, and in narrow gaps. It
/// needs the whole table of roots. If there would be more than `most`, it returns none, and the count says
/// `most` + 1.
SurfaceBlobs cover_bodies(const Physics& physics, double blob_radius, Index most);

}  // namespace metachron
