#include "body/mended_mesh.hpp"
#include "support/box_tree.hpp"
#include "support/nearest.hpp"

namespace metachron {
namespace {

using namespace triples;

Shape::Foot foot_on_triangle(const Triple& point, const std::array<Triple, 3>& corners) {
  const Triple across = cross(corners[1] - corners[0], corners[2] - corners[0]);
  const Triple normal = normalised(across);
  Shape::Foot foot{point - dot(point - corners[0], normal) * normal, normal};
  double least = infinity;
  for (int c = 0; c < 3; ++c) {
    const Triple offset = point - corners[c], edge = corners[(c + 1) % 3] - corners[c];
    if (dot(cross(edge, offset), across) >= 0) continue;
    const Triple on_edge = corners[c] + std::clamp(dot(offset, edge) / dot(edge, edge), 0.0, 1.0) * edge;
    const double squared = dot(point - on_edge, point - on_edge);
    if (squared < least) foot.point = on_edge;
    least = std::min(least, squared);
  }
  return foot;
}

class MeshShapeOfBody : public Shape {
 public:
  MeshShapeOfBody(MendedMesh mesh, bool hollow, const Triple& ray)
      : Shape(std::move(mesh.triangles)), pieces_(std::move(mesh.pieces)), hollow_(hollow), ray_(ray) {
    std::vector<Box> boxes(pieces_.size());
    for (std::size_t face = 0; face < boxes.size(); ++face)
      boxes[face] = box_around(triangles().corners(face));
    tree_ = BoxTree(boxes);
  }

  Foot foot(const Triple& point) const override {
    Foot nearest{};
    double least = infinity;
    const auto distance = [&](Index face) {
      const std::array corners = triangles().corners(face);
      // A sliver has no normal to speak of, and its neighbours hold its edges.
      constexpr double least_height = 1e-9;
      const double size = length_of(corners[1] - corners[0]) + length_of(corners[2] - corners[0]);
      if (area_of(corners) < least_height * size * size) return infinity;
      const Foot candidate = foot_on_triangle(point, corners);
      const double away = length_of(point - candidate.point);
      if (away < least) nearest = {candidate.point, candidate.normal, pieces_[face]};
      return least = std::min(least, away);
    };
    tree_.least(point, std::cref(distance));
    return nearest;
  }

  /// A ray from within a closed surface crosses it an odd number of times, however its faces are turned.
  bool encloses(const Triple& point) const override {
    std::vector<int> entered;
    const auto note_crossing = [&](Index face) {
      if (!is_crossed(point, triangles().corners(face))) return;
      const int piece = hollow_ ? 0 : pieces_[face];
      if (std::erase(entered, piece) == 0) entered.push_back(piece);
    };
    tree_.along(point, ray_, std::cref(note_crossing));
    return !entered.empty();
  }

 private:
  /// All faces list their corners in one order, so two that share an edge find the same side of it.
  bool is_crossed(const Triple& point, const std::array<Triple, 3>& corners) const {
    const Triple a = corners[0] - point, b = corners[1] - point, c = corners[2] - point;
    const bool side = dot(cross(a, b), ray_) > 0;
    return side == (dot(cross(b, c), ray_) > 0) && side != (dot(cross(a, c), ray_) > 0) &&
           side == (dot(cross(a, b), c) > 0);
  }

  std::vector<int> pieces_;
  bool hollow_;
  Triple ray_;
  BoxTree tree_;
};

}  // namespace

std::shared_ptr<const Shape> mesh_shape(MendedMesh mesh, bool hollow, const Triple& away_from) {
  const Triple centre = mesh.centre();
  for (Triple& vertex : mesh.triangles.vertices) vertex = vertex - centre;
  // No edge of a mesh is likely to run along this ray.
  constexpr Triple askew{0.1237468, 0.0719353, 0.0453871};
  return std::make_shared<MeshShapeOfBody>(std::move(mesh), hollow, askew - away_from);
}

}  // namespace metachron
