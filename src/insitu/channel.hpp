#pragma once

#include <string>
#include <variant>
#include <vector>

#include "body/shape.hpp"

namespace metachron {

/// Lines of equally many points, one line after the other. Each is a cell.
struct Polylines {
  Index points_per_line = 0;
  std::vector<Triple> points;
};

/// Points that stand alone. Each is a cell.
struct PointCloud {
  std::vector<Triple> points;
};

/// Point (i, j, k) lies at origin + (i, j, k) · spacing. Arrays run over this rank's box, with i fastest.
struct UniformGrid {
  Triple origin{};
  Triple spacing{};
  std::array<Index, 3> counts{};  ///< points of the whole grid
  std::array<Index, 3> first{};   ///< this rank's box starts at this point
  std::array<Index, 3> held{};    ///< and has this many

  Index points() const { return held[0] * held[1] * held[2]; }
  Triple position(Index point) const;
};

/// A rank's slab of a grid, cut across its longest axis. Neighbours both hold the plane between them, or
/// ParaView would show a gap. Ranks beyond the number of layers hold nothing.
UniformGrid grid_slab(Triple origin, Triple spacing, std::array<Index, 3> counts, int rank, int ranks);

struct ChannelArray {
  enum class Place { point, cell, whole };

  std::string name;
  Place place = Place::point;
  int components = 1;
  std::variant<std::vector<double>, std::vector<Index>> values;
};

/// One rank's part of what a pipeline sees under one name. All ranks list the same arrays.
struct Channel {
  std::variant<Polylines, PointCloud, UniformGrid, Triangles> shape;
  std::vector<ChannelArray> arrays;
};

}  // namespace metachron
