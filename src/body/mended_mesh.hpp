#pragma once

#include "body/shape.hpp"

namespace metachron {

/// A triangle mesh as people save them, made fit for use: vertices that nearly coincide are one, and no face
/// is repeated or has a repeated corner. Which way a face is turned does not matter to anything.
struct MendedMesh {
  /// The vertices must be finite, and the faces must name only those.
  explicit MendedMesh(const Triangles& saved);

  /// The mean of its surface's points.
  Triple centre() const;

  Triangles triangles;
  std::vector<int> pieces;  ///< for each face, the number of its connected part
  /// The ends of the edges that have a face on one side only.
  std::vector<std::array<Triple, 2>> open_edges;
};

/// Its shape around its centre. If it is `hollow`, a piece within another is a hole in that. Otherwise the
/// pieces may overlap, and enclose all that any of them does. It may be open where it faces `away_from`.
std::shared_ptr<const Shape> mesh_shape(MendedMesh mesh, bool hollow, const Triple& away_from);

}  // namespace metachron
