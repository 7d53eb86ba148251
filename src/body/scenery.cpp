#include "body/scenery.hpp"

#include <algorithm>

#include "support/triples.hpp"

namespace metachron {
namespace {

bool faces_fluid(const Body& body, const std::array<Triple, 3>& corners) {
  using namespace triples;
  const Triple across = cross(corners[1] - corners[0], corners[2] - corners[0]);
  if (!(length_of(across) > 0)) return true;
  const Triple foot = body.shape().foot((1.0 / 3) * (corners[0] + corners[1] + corners[2])).point;
  const double hair = 1e-7 * length_of(body.box().high - body.box().low);
  return body.shape().encloses(foot + hair * normalised(across)) == body.holds_fluid();
}

}  // namespace

Scenery::Scenery(const Bodies& bodies, bool has_wall) {
  for (int body = 0; body < bodies.size(); ++body) {
    const Triangles& own = bodies.all[body].shape().triangles();
    const auto first = static_cast<std::int32_t>(triangles.vertices.size());
    for (const Triple& vertex : own.vertices)
      triangles.vertices.push_back(bodies.all[body].into_laboratory(vertex));
    for (const auto& [a, b, c] : own.faces) {
      std::array face{first + a, first + b, first + c};
      const auto is_buried = [&](std::int32_t vertex) {
        return has_wall && triangles.vertices[vertex][2] <= 0;
      };
      if (std::ranges::all_of(face, is_buried)) continue;
      if (!faces_fluid(bodies.all[body], {own.vertices[a], own.vertices[b], own.vertices[c]}))
        std::swap(face[1], face[2]);
      triangles.faces.push_back(face);
      bodies_of_faces.push_back(body);
    }
  }
}

}  // namespace metachron
