#include "output/xdmf.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>
#include <numeric>

namespace metachron {
namespace {

constexpr const char* tracer_mesh = "tracers.h5";
constexpr const char* body_mesh = "bodies.h5";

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

std::string xdmf_bodies_index(Index vertices, Index faces, bool do_move, const std::vector<double>& times) {
  const std::string topology =
      fmt::format("   <Topology TopologyType=\"Triangle\" NumberOfElements=\"{}\">{}</Topology>\n", faces,
                  data_item(body_mesh, {"triangles", {3}, Storage::int32}, faces));
  return time_series("bodies", times, [&](Index frame) {
    return topology +
           (do_move ? geometry(frame_name(frame), {moving_vertices, {3}, Storage::float32}, vertices)
                    : geometry(body_mesh, {"vertices", {3}}, vertices)) +
           attribute(body_mesh, {"body", {1}, Storage::int32}, faces, "Cell");
  });
}

std::string xdmf_grid_index(const FlowGrid& grid, const char* dataset, Storage storage,
                            const std::vector<double>& times) {
  const auto [nx, ny, nz] = grid.counts;
  // XDMF lists everything from z to x.
  const auto item = [](const Triple& v) {
    return fmt::format(
        R"(<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{} {} {}</DataItem>)", v[2],
        v[1], v[0]);
  };
  const std::string shared = fmt::format(
      "   <Topology TopologyType=\"3DCoRectMesh\" Dimensions=\"{} {} {}\"/>\n"
      "   <Geometry GeometryType=\"ORIGIN_DXDYDZ\">{}{}</Geometry>\n",
      nz, ny, nx, item(grid.origin), item(grid.spacing));
  const RodDataset velocity{dataset, {ny, nx, 3}, storage};
  return time_series("flow", times, [&](Index frame) {
    return shared + attribute(frame_name(frame), velocity, grid.counts[2], "Node");
  });
}

void write_tracer_mesh(const Carpet& carpet, Index tracers, OutputDirectory& directory) {
  const RodDataset dataset = tracer_numbers();
  const Share share = carpet.ranks().share_of(tracers);
  std::vector<double> numbers(share.count);
  std::iota(numbers.begin(), numbers.end(), static_cast<double>(share.first));
  RodFile file(carpet, directory, tracer_mesh);
  file.add(dataset.name, SharedArray{{tracers, 1}, {{share.first, numbers}}}, dataset.storage);
  file.write({}, {});
  file.publish();
}

std::string xdmf_points_index(Index points, const char* dataset, Storage storage,
                              const std::vector<double>& times) {
  const std::string shared = fmt::format(
                                 "   <Topology TopologyType=\"Polyvertex\" NodesPerElement=\"1\" "
                                 "NumberOfElements=\"{}\">{}</Topology>\n",
                                 points, data_item(tracer_mesh, tracer_numbers(), points)) +
                             attribute(tracer_mesh, tracer_numbers(), points, "Node");
  return time_series("tracers", times, [&](Index frame) {
    return geometry(frame_name(frame), {dataset, {3}, storage}, points) + shared;
  });
}

}  // namespace metachron
