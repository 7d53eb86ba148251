#pragma once

#include "body/scenery.hpp"
#include "output/frame_fields.hpp"
#include "output/frame_list.hpp"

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
/// If they move, each frame has their vertices under this name, in single precision.
inline constexpr const char* moving_vertices = "body_vertices";
/// The text of bodies.xmf. `storage` is that of the stresses.
std::string xdmf_bodies_index(Index vertices, Index faces, bool do_move, Storage storage,
                              const FrameList& frames);

/// Collective. Writes bases.h5, which makes a cell of each rod's first node.
void write_base_mesh(const Carpet& carpet, int segments, OutputDirectory& directory);
/// The text of bases.xmf, given the dataset of the nodes.
std::string xdmf_bases_index(Index rods, const RodDataset& position, const FrameList& frames);

/// Its points are numbered along x first, and then along y and z.
struct FlowGrid {
  std::array<Index, 3> counts{};
  Triple origin{}, spacing{};

  Index size() const { return counts[0] * counts[1] * counts[2]; }
  Triple point(Index number) const;
};

/// The texts of flow.xmf and wall.xmf.
std::string xdmf_flow_index(const FlowGrid& grid, Storage storage, const FrameList& frames);
std::string xdmf_wall_index(const FlowGrid& grid, Storage storage, const FrameList& frames);

/// Collective. Writes tracers.h5 with the tracers' numbers, and any labels of this rank's. The numbers also
/// make each tracer a cell, without which ParaView's default reader draws nothing.
void write_tracer_mesh(const Carpet& carpet, Index tracers, const std::vector<double>* labels,
                       OutputDirectory& directory);
/// The text of tracers.xmf.
std::string xdmf_tracers_index(Index tracers, bool has_labels, Storage storage, const FrameList& frames);

}  // namespace metachron
