// Shapes, meshes and spreads, at seeded random points.
#include <gtest/gtest.h>

#include <random>

#include "body/mended_mesh.hpp"
#include "body/scenery.hpp"
#include "body/spread.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

std::vector<Triple> random_points(int count, double reach) {
  std::mt19937 generator(7);
  std::uniform_real_distribution<double> draw(-reach, reach);
  std::vector<Triple> points(count);
  for (Triple& point : points) point = {draw(generator), draw(generator), draw(generator)};
  return points;
}

TEST(Shapes, NoPointOfAnEllipsoidIsNearerThanTheFoot) {
  const auto shape = ellipsoid_shape({3, 1, 0.2});
  std::vector<Triple> points = random_points(30, 3);
  points.insert(points.end(), {{0, 0, 0}, {1, 0, 0}, {0, 0, 5}});
  for (const Triple& point : points) {
    const Triple foot = shape->foot(point).point;
    EXPECT_NEAR(length_of({foot[0] / 3, foot[1], foot[2] / 0.2}), 1, 1e-9);
    double least = infinity;
    for (const Triple& vertex : shape->triangles().vertices)
      least = std::min(least, length_of(vertex - point));
    EXPECT_LE(length_of(foot - point), least + 1e-9);
  }
}

TEST(Shapes, ABoxAsAMeshIsThatBox) {
  const auto box = box_shape({3, 2, 1});
  const MendedMesh mended(box->triangles());
  EXPECT_EQ(mended.triangles.vertices.size(), 8);
  EXPECT_TRUE(mended.open_edges.empty());
  const auto mesh = mesh_shape(mended, false, {0, 0, -1});
  for (const Triple& point : random_points(300, 2)) {
    EXPECT_EQ(mesh->encloses(point), box->encloses(point));
    EXPECT_NEAR(length_of(mesh->foot(point).point - point), length_of(box->foot(point).point - point), 1e-12);
  }
}

TEST(Shapes, AMeshThatLacksAnyFaceIsOpenAlongItsThreeEdges) {
  const Triangles whole = box_shape({3, 2, 1})->triangles();
  for (Index face = 0; face < std::ssize(whole.faces); ++face) {
    Triangles holed = whole;
    holed.faces.erase(holed.faces.begin() + face);
    EXPECT_EQ(MendedMesh(holed).open_edges.size(), 3);
  }
}

TEST(Shapes, SceneryFacesTheFluid) {
  const auto mesh = mesh_shape(MendedMesh(box_shape({3, 2, 1})->triangles()), false, {0, 0, -1});
  for (const bool holds_fluid : {false, true}) {
    const Triangles drawn = Scenery({{Body(mesh, {}, {}, holds_fluid)}, {}}, false).triangles;
    double volume = 0;
    for (std::size_t face = 0; face < drawn.faces.size(); ++face) {
      const auto [a, b, c] = drawn.corners(face);
      volume += dot(a, cross(b, c)) / 6;
    }
    EXPECT_NEAR(volume, holds_fluid ? -6 : 6, 1e-12);
  }
}

TEST(Spread, PointsKeepApartAcrossThePeriodOfATube) {
  const Body tube(tube_shape(1, 3), {}, {}, true);
  for (const Index count : {7, 60}) {
    const auto points =
        spread_by_count(tube, Pair{3, 100}, count, [](const Triple& /*point*/) { return true; });
    ASSERT_EQ(std::ssize(points), count);
    double least = infinity;
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < i; ++j) {
        Triple way = points[i].point - points[j].point;
        way[0] = std::remainder(way[0], 3);
        least = std::min(least, length_of(way));
      }
    }
    EXPECT_GT(least, 0.7 * std::sqrt(6 * pi / static_cast<double>(count)));
  }
}

}  // namespace
}  // namespace metachron
