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

const Triangles& shown_of(const Bodies& bodies, int body) {
  constexpr int few = 8;
  const Shape& shape = bodies.all[body].shape();
  return bodies.all[body].is_free() && bodies.size() > few ? shape.outline() : shape.triangles();
}

}  // namespace

Index Scenery::count_vertices(const Bodies& bodies) {
  Index count = 0;
  for (int body = 0; body < bodies.size(); ++body) count += std::ssize(shown_of(bodies, body).vertices);
  return count;
}

void Scenery::move(const Bodies& bodies) {
  auto moved = triangles.vertices.begin();
  for (int body = 0; body < bodies.size(); ++body) {
    for (const Triple& vertex : shown_of(bodies, body).vertices)
      *moved++ = bodies.all[body].into_laboratory(vertex);
  }
}

Scenery::Scenery(const Bodies& bodies, bool has_wall) {
  std::vector<bool> is_flipped;
  for (int body = 0; body < bodies.size(); ++body) {
    const Triangles& own = shown_of(bodies, body);
    if (body == 0 || &own != &shown_of(bodies, body - 1)) {
      is_flipped.resize(own.faces.size());
      for (std::size_t face = 0; face < own.faces.size(); ++face)
        is_flipped[face] = !faces_fluid(bodies.all[body], own.corners(face));
    }
    const auto first = static_cast<std::int32_t>(triangles.vertices.size());
    for (const Triple& vertex : own.vertices)
      triangles.vertices.push_back(bodies.all[body].into_laboratory(vertex));
    for (std::size_t number = 0; number < own.faces.size(); ++number) {
      const auto& [a, b, c] = own.faces[number];
      std::array face{first + a, first + b, first + c};
      const auto is_buried = [&](std::int32_t vertex) {
        return has_wall && triangles.vertices[vertex][2] <= 0;
      };
      if (std::ranges::all_of(face, is_buried)) continue;
      if (is_flipped[number]) std::swap(face[1], face[2]);
      triangles.faces.push_back(face);
      bodies_of_faces.push_back(body);
    }
  }
}

}  // namespace metachron
