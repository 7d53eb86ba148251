#include "output/xdmf.hpp"

#include <fmt/format.h>

#include <limits>

namespace metachron {
namespace {

std::string data_item(const std::string& file, const RodDataset& dataset, Index rods) {
  const bool whole = dataset.storage == Storage::int32 || dataset.storage == Storage::int64;
  return fmt::format(
      R"(<DataItem Format="HDF" NumberType="{}" Precision="{}" Dimensions="{} {}">{}:/{}</DataItem>)",
      whole ? "Int" : "Float", bytes_of(dataset.storage), rods, fmt::join(dataset.shape, " "), file,
      dataset.name);
}

std::string attribute(const std::string& file, const RodDataset& dataset, Index rods, const char* centre) {
  return fmt::format("   <Attribute Name=\"{}\" AttributeType=\"{}\" Center=\"{}\">{}</Attribute>\n",
                     dataset.name, dataset.shape.size() == 2 ? "Vector" : "Scalar", centre,
                     data_item(file, dataset, rods));
}

}  // namespace

std::string frame_name(Index number) {
  return fmt::format("frames/{:06}.h5", number);
}

std::vector<RodDataset> mesh_datasets(Index rods, int segments) {
  const bool small = rods * (segments + 1) <= std::numeric_limits<std::int32_t>::max();
  return {{"connectivity", {segments, 2}, small ? Storage::int32 : Storage::int64},
          {"rod", {segments}, Storage::int32}};
}

void write_mesh(const Carpet& carpet, int segments, OutputDirectory& directory) {
  RodFile file(carpet, directory, "mesh.h5");
  file.write(mesh_datasets(carpet.total_rods(), segments), [&](Index local, auto rows) {
    const auto number = static_cast<double>(carpet.numbers()[local]);
    for (int j = 0; j < segments; ++j) {
      rows[0][2 * j] = number * (segments + 1) + j;
      rows[0][2 * j + 1] = rows[0][2 * j] + 1;
      rows[1][j] = number;
    }
  });
  file.publish();
}

std::string xdmf_index(Index rods, int segments, const std::vector<FrameField>& fields,
                       const std::vector<double>& times) {
  const std::vector<RodDataset> mesh = mesh_datasets(rods, segments);
  const std::string shared = fmt::format(
                                 "   <Topology TopologyType=\"Polyline\" NodesPerElement=\"2\" "
                                 "NumberOfElements=\"{}\">{}</Topology>\n",
                                 rods * segments, data_item("mesh.h5", mesh[0], rods)) +
                             attribute("mesh.h5", mesh[1], rods, "Cell");

  std::string text =
      "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n"
      " <Grid Name=\"cilia\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
  for (Index number = 0; number < std::ssize(times); ++number) {
    const std::string file = frame_name(number);
    text +=
        fmt::format("  <Grid Name=\"cilia\" GridType=\"Uniform\">\n   <Time Value=\"{}\"/>\n", times[number]);
    text += fmt::format("   <Geometry GeometryType=\"XYZ\">{}</Geometry>\n",
                        data_item(file, fields[0].dataset, rods));
    text += shared;
    for (const FrameField& field : std::span(fields).subspan(1)) {
      if (field.place == FrameField::Place::rod) continue;
      text += attribute(file, field.dataset, rods, field.place == FrameField::Place::node ? "Node" : "Cell");
    }
    text += "  </Grid>\n";
  }
  return text + " </Grid>\n</Domain>\n</Xdmf>\n";
}

}  // namespace metachron
