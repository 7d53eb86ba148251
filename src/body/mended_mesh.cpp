#include "body/mended_mesh.hpp"

#include <algorithm>
#include <map>

#include "support/balls.hpp"
#include "support/disjoint_sets.hpp"
#include "support/nearest.hpp"

namespace metachron {
namespace {

using namespace triples;

using MeshEdge = std::array<std::int32_t, 2>;

/// Of the mesh's size. Text files often keep six digits.
constexpr double welding_share = 1e-5;

/// The vertices that stay, and for each of the given ones its number among those.
std::pair<std::vector<Triple>, std::vector<std::int32_t>> welded(std::span<const Triple> given, double gap) {
  // An STL file repeats each vertex six times, so the exact repeats go first, which is quicker.
  std::vector<Triple> distinct(given.begin(), given.end());
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  std::vector<Ball> balls;
  balls.reserve(distinct.size());
  for (const Triple& vertex : distinct) balls.push_back({vertex, gap});
  const Balls search(std::move(balls), std::nullopt);
  std::vector<Triple> kept;
  std::vector<std::int32_t> of_distinct(distinct.size(), -1), numbers;
  for (std::size_t i = 0; i < distinct.size(); ++i) {
    if (of_distinct[i] >= 0) continue;
    const std::int32_t number = of_distinct[i] = static_cast<std::int32_t>(kept.size());
    kept.push_back(distinct[i]);
    search.overlapping({distinct[i], 0}, [&](Index other, const Triple& /*separation*/) {
      if (of_distinct[other] < 0) of_distinct[other] = number;
    });
  }
  numbers.reserve(given.size());
  for (const Triple& vertex : given)
    numbers.push_back(of_distinct[std::ranges::lower_bound(distinct, vertex) - distinct.begin()]);
  return {kept, numbers};
}

/// Those that an odd number of faces share.
std::vector<MeshEdge> unpaired_edges(const Triangles& mesh) {
  std::vector<MeshEdge> all, unpaired;
  for (const auto& face : mesh.faces) {
    for (int c = 0; c < 3; ++c) {
      const auto [low, high] = std::minmax(face[c], face[(c + 1) % 3]);
      all.push_back({low, high});
    }
  }
  std::ranges::sort(all);
  for (const MeshEdge& edge : all) {
    if (!unpaired.empty() && unpaired.back() == edge) {
      unpaired.pop_back();
    } else {
      unpaired.push_back(edge);
    }
  }
  return unpaired;
}

/// Where a vertex lies on another face's edge, the edges are unpaired, but leave no gap. Those join pieces,
/// and the others are returned.
std::vector<std::array<Triple, 2>> open_edges_of(const Triangles& mesh, double gap, DisjointSets& joined) {
  const std::vector<MeshEdge> edges = unpaired_edges(mesh);
  const auto ends = [&](Index edge) {
    return std::array{mesh.vertices[edges[edge][0]], mesh.vertices[edges[edge][1]]};
  };
  std::vector<Box> boxes(edges.size());
  for (Index edge = 0; edge < std::ssize(edges); ++edge) boxes[edge] = box_around(ends(edge)).widened(gap);
  const BoxTree tree(boxes);
  std::vector<std::array<Triple, 2>> open;
  for (Index edge = 0; edge < std::ssize(edges); ++edge) {
    const Triple middle = between(ends(edge)[0], ends(edge)[1], 0.5);
    bool is_sealed = false;
    tree.near({middle, middle}, [&](Index other) {
      const auto [from, to] = ends(other);
      if (other == edge || length_of(nearest_points(middle - from, {}, to - from).separation) > gap) return;
      is_sealed = true;
      joined.join(edges[edge][0], edges[other][0]);
    });
    if (!is_sealed) open.push_back(ends(edge));
  }
  return open;
}

/// Two faces with the same corners and the same turn are one that was saved twice. With opposite turns they
/// may also be where two solids touch, and then both must go. The mesh is closed in only one of these cases.
void drop_repeated_faces(Triangles& mesh) {
  for (auto& face : mesh.faces) std::ranges::sort(face);
  std::ranges::sort(mesh.faces);
  Triangles cancelled{{}, {}};
  for (const auto& face : mesh.faces) {
    if (!cancelled.faces.empty() && cancelled.faces.back() == face) {
      cancelled.faces.pop_back();
    } else {
      cancelled.faces.push_back(face);
    }
  }
  if (cancelled.faces.size() == mesh.faces.size()) return;
  mesh.faces.erase(std::unique(mesh.faces.begin(), mesh.faces.end()), mesh.faces.end());
  if (!cancelled.faces.empty() && unpaired_edges(cancelled).size() < unpaired_edges(mesh).size())
    mesh.faces = std::move(cancelled.faces);
}

}  // namespace

MendedMesh::MendedMesh(const Triangles& saved) {
  Box box;
  for (std::size_t face = 0; face < saved.faces.size(); ++face) box.include(box_around(saved.corners(face)));
  const double gap = box.is_empty() ? 0 : welding_share * length_of(box.high - box.low);
  std::vector<std::int32_t> numbers;
  std::tie(triangles.vertices, numbers) = welded(saved.vertices, gap);
  for (const auto& given : saved.faces) {
    const std::array face{numbers[given[0]], numbers[given[1]], numbers[given[2]]};
    if (face[0] != face[1] && face[1] != face[2] && face[2] != face[0]) triangles.faces.push_back(face);
  }
  drop_repeated_faces(triangles);

  DisjointSets joined(triangles.vertices.size());
  for (const auto& [a, b, c] : triangles.faces) {
    joined.join(a, b);
    joined.join(a, c);
  }
  open_edges = open_edges_of(triangles, gap, joined);
  std::map<Index, int> piece_of_set;
  for (const auto& face : triangles.faces) {
    const auto next = static_cast<int>(piece_of_set.size());
    pieces.push_back(piece_of_set.try_emplace(joined.set_of(face[0]), next).first->second);
  }
}

Triple MendedMesh::centre() const {
  Triple moment{};
  double area = 0;
  for (std::size_t face = 0; face < triangles.faces.size(); ++face) {
    const std::array corners = triangles.corners(face);
    area += area_of(corners);
    moment = moment + (area_of(corners) / 3) * (corners[0] + corners[1] + corners[2]);
  }
  return (1 / area) * moment;
}

}  // namespace metachron
