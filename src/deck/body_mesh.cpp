#include <fmt/format.h>

#include "body/mended_mesh.hpp"
#include "deck/body_section.hpp"
#include "deck/tables/data_file.hpp"
#include "deck/text/limits.hpp"
#include "deck/text/text.hpp"
#include "support/checksum.hpp"

namespace metachron::deck {
namespace {

/// Throws UnreadableText.
Triangles saved_triangles(const std::filesystem::path& file, double scale) {
  const std::vector<DataItem> items = read_mesh_file(file);
  if (items.size() != 2)
    throw UnreadableText("holds no faces, or is cut short; save a whole surface, and not points or lines");
  const std::vector<double>&coordinates = items[0].values, &corners = items[1].values;
  if (std::ssize(corners) / 3 > max_mesh_faces) {
    throw UnreadableText(fmt::format("has {} triangles, over the limit of {}; decimate it",
                                     corners.size() / 3, max_mesh_faces));
  }
  Triangles mesh{std::vector<Triple>(coordinates.size() / 3), {}};
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    if (!std::isfinite(coordinates[i]))
      throw UnreadableText("has a vertex that is not finite; mend or remove it");
    mesh.vertices[i / 3][i % 3] = scale * coordinates[i];
  }
  mesh.faces.resize(corners.size() / 3);
  for (std::size_t i = 0; i < corners.size(); ++i)
    mesh.faces[i / 3][i % 3] = static_cast<std::int32_t>(corners[i]);
  return mesh;
}

}  // namespace

std::optional<Triple> read_mesh(Reader& reader, const std::filesystem::path& file, double scale,
                                const BaseAxes& axes, bool holds_fluid, BodyKeys& keys, Deck& deck,
                                std::shared_ptr<const Shape>& shape) {
  using namespace triples;
  const std::string name = keys.key("file");
  if (file.empty()) {
    reader.reject(name, "is missing; name an STL, OBJ or PLY file");
    return std::nullopt;
  }
  try {
    MendedMesh mesh(saved_triangles(file, scale));
    const Triple centre = mesh.centre();
    if (!std::isfinite(length_of(centre))) throw UnreadableText("has no area; save a surface");
    deck.mesh_checksums[name] = add_checksum<Triple>(0, mesh.triangles.vertices);
    for (const auto& [from, to] : mesh.open_edges) {
      const double height = std::max(axes.into_carpet(from - centre)[2], axes.into_carpet(to - centre)[2]);
      if (keys.open_edge && height <= keys.open_height) continue;
      keys.open_edge = (1 / scale) * between(from, to, 0.5);
      keys.open_height = height;
    }
    shape = mesh_shape(std::move(mesh), holds_fluid, axes.into_base({0, 0, -1}));
    return centre;
  } catch (const UnreadableText& reason) {
    reader.reject(name, fmt::format("names '{}', which {}", file.string(), reason.what()));
    return std::nullopt;
  }
}

}  // namespace metachron::deck
