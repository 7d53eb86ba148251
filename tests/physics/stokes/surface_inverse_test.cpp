// The preconditioner of the bodies' blobs.
#include "physics/stokes/surface/surface_inverse.hpp"

#include <gtest/gtest.h>

#include "support/box_tree.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// Fibonacci's spiral, in a compact order.
std::vector<SurfaceBlob> blobs_on_sphere(Index count, double spacing) {
  const auto all = static_cast<double>(count);
  const double radius = spacing * std::sqrt(all / (4 * pi));
  std::vector<Triple> normals;
  for (Index i = 0; i < count; ++i) {
    const double z = 1 - (2 * static_cast<double>(i) + 1) / all;
    const double angle = static_cast<double>(i) * pi * (3 - std::sqrt(5.0)), across = std::sqrt(1 - z * z);
    normals.push_back({across * std::cos(angle), across * std::sin(angle), z});
  }
  std::vector<SurfaceBlob> blobs;
  for (const Index i : compact_order(normals))
    blobs.push_back({radius * normals[i], normals[i], spacing * spacing, spacing, 0, 0});
  return blobs;
}

/// By the blobs' numbers, for seeded velocities.
std::map<Index, Triple> forces_for_noise(const Ranks& ranks, std::span<const SurfaceBlob> all) {
  BlobShare share(ranks, all, {}, std::nullopt);
  std::vector<Triple> values(share.own());
  for (Index own = 0; own < share.own(); ++own) {
    for (int part = 0; part < 3; ++part) values[own][part] = uniform_random(1, share.number(own), part);
  }
  SurfaceInverse(ranks, all, share, std::nullopt, false).apply(values, values);
  std::map<Index, Triple> forces;
  for (Index own = 0; own < share.own(); ++own) forces[share.number(own)] = values[own];
  return forces;
}

/// The counts leave ranks without blobs, and give none, one and three shared levels of groups.
TEST(SurfaceInverse, IsTheSameOnAnyRanks) {
  const Ranks ranks(MPI_COMM_WORLD);
  if (ranks.size() == 1) GTEST_SKIP();
  for (const Index count : {30, 70, 901, 2503, 33'001}) {
    const std::vector<SurfaceBlob> all = blobs_on_sphere(count, 5);
    const std::map<Index, Triple> alone = forces_for_noise(Ranks(MPI_COMM_SELF), all);
    std::array<double, 3> sums{};
    for (const auto& [number, force] : forces_for_noise(ranks, all)) {
      sums[0] += 1;
      sums[1] += length_of(force - alone.at(number));
      sums[2] += length_of(force);
    }
    ranks.reduce(sums, MPI_SUM);
    EXPECT_EQ(sums[0], count);
    EXPECT_LT(sums[1], 1e-12 * sums[2]) << count << " blobs";
  }
}

}  // namespace
}  // namespace metachron
