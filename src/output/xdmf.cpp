#include "output/xdmf.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>
#include <numeric>

namespace metachron {
namespace {

constexpr const char* tracer_mesh = "tracers.h5";
constexpr const char* body_mesh = "bodies.h5";
constexpr const char* base_mesh = "bases.h5";

RodDataset tracer_numbers() {
  return {"tracer", {1}, Storage::int32};
}

std::string data_item(const std::string& file, const RodDataset& dataset, Index rods) {
  const bool whole = dataset.storage == Storage::int32 || dataset.storage == Storage::int64;
  return fmt::format(
      R"(<DataItem Format="HDF" NumberType="{}" Precision="{}" Dimensions="{} {}">{}:/{}</DataItem>)",
      whole ? "Int" : "Float", bytes_of(dataset.storage), rods, fmt::join(dataset.shape, " "), file,
      dataset.name);
}

std::string attribute(const std::string& file, const RodDataset& dataset, Index rods, const char* centre) {
  return fmt::format("   <Attribute Name=\"{}\" AttributeType=\"{}\" Center=\"{}\">{}</Attribute>\n",
                     dataset.name, dataset.shape.size() > 1 ? "Vector" : "Scalar", centre,
                     data_item(file, dataset, rods));
}

/// A scalar or a vector at each point of an array with this shape, if the frame holds it.
std::string optional_attribute(const FrameList& frames, Index frame, const std::string& name,
                               std::vector<Index> shape, bool is_vector, Storage storage) {
  if (!frames.holds(frame, name)) return {};
  const Index rows = shape.front();
  shape.erase(shape.begin());
  if (is_vector || shape.empty()) shape.push_back(is_vector ? 3 : 1);
  return fmt::format("   <Attribute Name=\"{}\" AttributeType=\"{}\" Center=\"Node\">{}</Attribute>\n", name,
                     is_vector ? "Vector" : "Scalar",
                     data_item(frame_name(frame), {name, shape, storage}, rows));
}

std::string stresses(const FrameList& frames, Index frame, const std::string& place,
                     const std::vector<Index>& shape, Storage storage) {
  return optional_attribute(frames, frame, place + "_pressure", shape, false, storage) +
         optional_attribute(frames, frame, place + "_shear_stress", shape, true, storage);
}

std::string vertex_cells(const std::string& file, const RodDataset& dataset, Index count) {
  return fmt::format(
      "   <Topology TopologyType=\"Polyvertex\" NodesPerElement=\"1\" "
      "NumberOfElements=\"{}\">{}</Topology>\n",
      count, data_item(file, dataset, count));
}

std::string uniform_mesh(const FlowGrid& grid) {
  // XDMF lists everything from z to x.
  const auto item = [](const Triple& v) {
    return fmt::format(
        R"(<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{} {} {}</DataItem>)", v[2],
        v[1], v[0]);
  };
  return fmt::format(
      "   <Topology TopologyType=\"3DCoRectMesh\" Dimensions=\"{} {} {}\"/>\n"
      "   <Geometry GeometryType=\"ORIGIN_DXDYDZ\">{}{}</Geometry>\n",
      grid.counts[2], grid.counts[1], grid.counts[0], item(grid.origin), item(grid.spacing));
}

RodDataset root_nodes(Index rods, int segments) {
  return {"node", {1}, mesh_datasets(rods, segments, false).front().storage};
}

std::string geometry(const std::string& file, const RodDataset& dataset, Index rows) {
  return fmt::format("   <Geometry GeometryType=\"XYZ\">{}</Geometry>\n", data_item(file, dataset, rows));
}

std::string time_series(const char* name, const std::vector<double>& times,
                        const std::function<std::string(Index frame)>& contents) {
  std::string text = fmt::format(
      "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n"
      " <Grid Name=\"{}\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
      name);
  for (Index number = 0; number < std::ssize(times); ++number) {
    text += fmt::format("  <Grid Name=\"{}\" GridType=\"Uniform\">\n   <Time Value=\"{}\"/>\n{}  </Grid>\n",
                        name, times[number], contents(number));
  }
  return text + " </Grid>\n</Domain>\n</Xdmf>\n";
}

}  // namespace

std::string frame_name(Index number) {
  return fmt::format("frames/{:06}.h5", number);
}

std::vector<RodDataset> mesh_datasets(Index rods, int segments, bool has_radii) {
  const bool small = rods * (segments + 1) <= std::numeric_limits<std::int32_t>::max();
  std::vector<RodDataset> datasets{{"connectivity", {segments, 2}, small ? Storage::int32 : Storage::int64},
                                   {"rod", {segments}, Storage::int32}};
  if (has_radii) datasets.push_back({"radius", {segments}, Storage::float64});
  return datasets;
}

void write_mesh(const Carpet& carpet, int segments, std::span<const double> radii,
                OutputDirectory& directory) {
  RodFile file(carpet, directory, "mesh.h5");
  file.write(mesh_datasets(carpet.total_rods(), segments, !radii.empty()), [&](Index local, auto rows) {
    const auto number = static_cast<double>(carpet.numbers()[local]);
    for (int j = 0; j < segments; ++j) {
      rows[0][2 * j] = number * (segments + 1) + j;
      rows[0][2 * j + 1] = rows[0][2 * j] + 1;
      rows[1][j] = number;
      if (!radii.empty()) rows[2][j] = radii[j] * carpet.root(local).variation.radius;
    }
  });
  file.publish();
}

std::string xdmf_index(Index rods, int segments, bool has_radii, const std::vector<FrameField>& fields,
                       const std::function<std::vector<RodDataset>(Index frame)>& further,
                       const std::vector<double>& times) {
  const std::vector<RodDataset> mesh = mesh_datasets(rods, segments, has_radii);
  const std::string shared = fmt::format(
                                 "   <Topology TopologyType=\"Polyline\" NodesPerElement=\"2\" "
                                 "NumberOfElements=\"{}\">{}</Topology>\n",
                                 rods * segments, data_item("mesh.h5", mesh[0], rods)) +
                             attribute("mesh.h5", mesh[1], rods, "Cell") +
                             (has_radii ? attribute("mesh.h5", mesh[2], rods, "Cell") : "");

  return time_series("cilia", times, [&](Index frame) {
    const std::string file = frame_name(frame);
    std::string text = geometry(file, fields[0].dataset, rods) + shared;
    for (const FrameField& field : std::span(fields).subspan(1)) {
      if (field.place == FrameField::Place::rod) continue;
      text += attribute(file, field.dataset, rods, field.place == FrameField::Place::node ? "Node" : "Cell");
    }
    for (const RodDataset& dataset : further(frame)) text += attribute(file, dataset, rods, "Cell");
    return text;
  });
}

void write_body_mesh(const Carpet& carpet, const Scenery& scenery, OutputDirectory& directory) {
  const auto& [vertices, faces] = scenery.triangles;
  std::vector<double> corners;
  for (const auto& face : faces) corners.insert(corners.end(), face.begin(), face.end());
  const std::vector<double> bodies(scenery.bodies_of_faces.begin(), scenery.bodies_of_faces.end());
  RodFile file(carpet, directory, body_mesh);
  file.add("vertices", {std::ssize(vertices), 3}, flattened(std::span(vertices)));
  file.add("triangles", {std::ssize(faces), 3}, corners, Storage::int32);
  file.add("body", {std::ssize(faces), 1}, bodies, Storage::int32);
  file.write({}, {});
  file.publish();
}

std::string xdmf_bodies_index(Index vertices, Index faces, bool do_move, Storage storage,
                              const FrameList& frames) {
  const std::string topology =
      fmt::format("   <Topology TopologyType=\"Triangle\" NumberOfElements=\"{}\">{}</Topology>\n", faces,
                  data_item(body_mesh, {"triangles", {3}, Storage::int32}, faces));
  return time_series("bodies", frames.times, [&](Index frame) {
    return topology +
           (do_move ? geometry(frame_name(frame), {moving_vertices, {3}, Storage::float32}, vertices)
                    : geometry(body_mesh, {"vertices", {3}}, vertices)) +
           attribute(body_mesh, {"body", {1}, Storage::int32}, faces, "Cell") +
           stresses(frames, frame, "body", {vertices}, storage);
  });
}

void write_base_mesh(const Carpet& carpet, int segments, OutputDirectory& directory) {
  RodFile file(carpet, directory, base_mesh);
  file.write({root_nodes(carpet.total_rods(), segments)}, [&](Index local, auto rows) {
    rows[0][0] = static_cast<double>(carpet.numbers()[local] * (segments + 1));
  });
  file.publish();
}

std::string xdmf_bases_index(Index rods, const RodDataset& position, const FrameList& frames) {
  const std::string topology =
      vertex_cells(base_mesh, root_nodes(rods, static_cast<int>(position.shape[0]) - 1), rods);
  return time_series("bases", frames.times, [&](Index frame) {
    std::string text = geometry(frame_name(frame), position, rods) + topology;
    if (!frames.holds(frame, base_force_dataset)) return text;
    for (const char* name : {base_force_dataset, base_moment_dataset})
      text +=
          fmt::format("   <Attribute Name=\"{}\" AttributeType=\"Vector\" Center=\"Cell\">{}</Attribute>\n",
                      name, data_item(frame_name(frame), {name, {3}, position.storage}, rods));
    return text;
  });
}

Triple FlowGrid::point(Index number) const {
  const std::array index{number % counts[0], number / counts[0] % counts[1],
                         number / (counts[0] * counts[1])};
  Triple place{};
  for (int c = 0; c < 3; ++c) place[c] = origin[c] + static_cast<double>(index[c]) * spacing[c];
  return place;
}

std::string xdmf_flow_index(const FlowGrid& grid, Storage storage, const FrameList& frames) {
  const std::vector shape{grid.counts[2], grid.counts[1], grid.counts[0]};
  const std::string mesh = uniform_mesh(grid);
  return time_series("flow", frames.times, [&](Index frame) {
    return mesh +
           attribute(frame_name(frame), {"flow_velocity", {shape[1], shape[2], 3}, storage}, shape[0],
                     "Node") +
           optional_attribute(frames, frame, "flow_mean_velocity", shape, true, storage) +
           optional_attribute(frames, frame, "flow_pressure", shape, false, storage);
  });
}

std::string xdmf_wall_index(const FlowGrid& grid, Storage storage, const FrameList& frames) {
  const std::string mesh = uniform_mesh(grid);
  return time_series("wall", frames.times, [&](Index frame) {
    return mesh + stresses(frames, frame, "wall", {1, grid.counts[1], grid.counts[0]}, storage);
  });
}

void write_tracer_mesh(const Carpet& carpet, Index tracers, const std::vector<double>* labels,
                       OutputDirectory& directory) {
  const RodDataset dataset = tracer_numbers();
  const Share share = carpet.ranks().share_of(tracers);
  std::vector<double> numbers(share.count);
  std::iota(numbers.begin(), numbers.end(), static_cast<double>(share.first));
  RodFile file(carpet, directory, tracer_mesh);
  file.add(dataset.name, SharedArray{{tracers, 1}, {{share.first, numbers}}}, dataset.storage);
  if (labels != nullptr)
    file.add("label", SharedArray{{tracers, 1}, {{share.first, *labels}}}, Storage::int32);
  file.write({}, {});
  file.publish();
}

std::string xdmf_tracers_index(Index tracers, bool has_labels, Storage storage, const FrameList& frames) {
  const std::string shared =
      vertex_cells(tracer_mesh, tracer_numbers(), tracers) +
      attribute(tracer_mesh, tracer_numbers(), tracers, "Node") +
      (has_labels ? attribute(tracer_mesh, {"label", {1}, Storage::int32}, tracers, "Node") : "");
  return time_series("tracers", frames.times, [&](Index frame) {
    return geometry(frame_name(frame), {"tracer_position", {3}, storage}, tracers) + shared +
           optional_attribute(frames, frame, "tracer_fate", {tracers}, false, Storage::int32);
  });
}

}  // namespace metachron
