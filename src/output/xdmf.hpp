#pragma once

#include "body/scenery.hpp"
#include "output/frame_fields.hpp"

namespace metachron {

std::string frame_name(Index number);

/// The datasets of mesh.h5: each segment's two nodes, its rod's number, and its radius if rods differ in
/// that.
std::vector<RodDataset> mesh_datasets(Index rods, int segments, bool has_radii);

/// Collective. Writes mesh.h5, which all frames share.
void write_mesh(const Carpet& carpet, int segments, std::span<const double> radii,
                OutputDirectory& directory);

/// The text of carpet.xmf: a time series with one line cell for each segment. All frames have `fields`, and
/// each has its own further datasets of the segments.
std::string xdmf_index(Index rods, int segments, bool has_radii, const std::vector<FrameField>& fields,
                       const std::function<std::vector<RodDataset>(Index frame)>& further,
                       const std::vector<double>& times);

/// Collective. Writes bodies.h5, with the first rank's triangles.
void write_body_mesh(const Carpet& carpet, const Scenery& scenery, OutputDirectory& directory);
/// The text of bodies.xmf.
/// If they move, each frame has their vertices under this name, in single precision.
inline constexpr const char* moving_vertices = "body_vertices";
std::string xdmf_bodies_index(Index vertices, Index faces, bool do_move, const std::vector<double>& times);

struct FlowGrid {
  std::array<Index, 3> counts{};
  Triple origin{}, spacing{};
};

/// Collective. Writes tracers.h5 with the tracers' numbers. They also make each tracer a cell, without which
/// ParaView's default reader draws nothing.
void write_tracer_mesh(const Carpet& carpet, Index tracers, OutputDirectory& directory);

/// Time series of a vector dataset [z, y, x, 3] on a grid, and of a dataset of the tracers' positions.
std::string xdmf_grid_index(const FlowGrid& grid, const char* dataset, Storage storage,
                            const std::vector<double>& times);
std::string xdmf_points_index(Index points, const char* dataset, Storage storage,
                              const std::vector<double>& times);

}  // namespace metachron
