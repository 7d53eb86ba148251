#pragma once

#include "body/body.hpp"

namespace metachron {

/// All bodies' triangles in the laboratory's frame, for pictures. Each is anticlockwise as seen from the
/// fluid.
struct Scenery {
  /// With a wall, it leaves out the faces that lie under it. Many free bodies get their outlines alone.
  Scenery(const Bodies& bodies, bool has_wall);

  static Index count_vertices(const Bodies& bodies);
  /// The same bodies, somewhere else.
  void move(const Bodies& bodies);

  Triangles triangles;
  std::vector<Index> bodies_of_faces;
};

}  // namespace metachron
