// The search for contacts, on rods whose distances are known, and against all pairs of segments.
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "physics/contact/force_memory.hpp"
#include "physics/contact/solids.hpp"
#include "support/nearest.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr int segments = 10;
constexpr double radius = 0.1;
constexpr GapRule rule{{1.25, 0.6, 0}, {}, 0.05};

/// Straight rods of length 5 that stand still, each from a root along a direction.
Paths straight_rods(const std::vector<std::array<Triple, 2>>& rods, const std::optional<Pair>& period = {}) {
  Paths paths{segments, 5, std::vector(segments + 1, radius), period, Boundary().sides(), std::ssize(rods)};
  for (const auto& [root, direction] : rods) {
    paths.numbers.push_back(std::ssize(paths.roots));
    paths.roots.push_back(root);
    paths.sizes.push_back({0.5, 1});
    for (int j = 0; j <= segments; ++j) paths.start.push_back((0.5 * j / length_of(direction)) * direction);
  }
  paths.end = paths.start;
  return paths;
}

std::vector<Contact> contacts_between(const Paths& paths) {
  StretchSearch stretches;
  SegmentSearch search;
  search.begin(paths, paths.end);
  std::vector<Contact> contacts;
  for (auto pairs = stretches.find(paths, paths.end, rule.nearness); !pairs.empty();) {
    const auto is_same = [&](const StretchPair& pair) {
      return pair.rod[0] == pairs[0].rod[0] && pair.partner == pairs[0].partner;
    };
    const std::size_t count = std::ranges::find_if_not(pairs, is_same) - pairs.begin();
    const auto near = search.find(pairs.first(count), rule.nearness);
    if (!near.empty()) add_pair_contacts(paths, paths.end, rule, pairs[0], near, contacts);
    pairs = pairs.subspan(count);
  }
  return contacts;
}

TEST(ContactSearch, CrossedRodsTouchWhereTheyAreNearestAtAnyHeightAndAcrossAPeriod) {
  for (const double image : {0.0, 20.0}) {
    const Paths paths =
        straight_rods({{{{0, 0, 7}, {1, 0, 0}}}, {{{1.2 + image, -3.4, 7.23}, {0, 1, 0}}}}, Pair{20, 30});
    const Contact nearest = std::ranges::min(contacts_between(paths), {}, &Contact::gap);
    EXPECT_EQ(nearest.partner, partner_of(1, image > 0 ? -1 : 0, 0));
    EXPECT_EQ(nearest.node, (std::array{2, segments + 1 + 6}));
    EXPECT_NEAR(nearest.share[0], 0.4, 1e-6);
    EXPECT_NEAR(nearest.share[1], 0.8, 1e-6);
    EXPECT_NEAR(nearest.gap, 0.23 - 2 * radius, 1e-6);
    EXPECT_NEAR(nearest.normal[2], -1, 1e-6);
  }
}

TEST(ContactSearch, FindsTheSamePairsOfRodsAsTryingAllSegments) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> any(-1, 1);
  const auto draw = [&] { return Triple{any(random), any(random), any(random)}; };
  std::vector<std::array<Triple, 2>> rods(80);
  for (auto& rod : rods) rod = {4 * draw(), draw()};
  const Paths paths = straight_rods(rods);
  std::set<std::pair<Index, Index>> found, expected;
  for (const Contact& contact : contacts_between(paths))
    found.emplace(contact.node[0] / paths.nodes(), number_of(contact.partner));
  for (Index a = 0; a < paths.rods(); ++a) {
    for (Index b = a + 1; b < paths.rods(); ++b) {
      const auto tip = [&](Index rod) { return paths.end[rod * paths.nodes() + segments]; };
      const double distance =
          length_of(nearest_points(paths.roots[a] - paths.roots[b], tip(a), tip(b)).separation);
      if (distance < rule.nearness.reach * 2 * radius) expected.emplace(a, b);
    }
  }
  EXPECT_GT(expected.size(), 20);
  EXPECT_EQ(found, expected);
}

TEST(ContactSearch, TheBoundaryGivesTheSidesThatARodMustKeepOff) {
  Paths paths = straight_rods({{{{3, 4, 0}, {0, 0, 1}}}});
  const auto contacts_with = [&](const Boundary& boundary) {
    paths.sides = boundary.sides();
    std::vector<Contact> contacts;
    add_wall_contacts(paths, paths.end, rule, 0, contacts);
    return contacts;
  };
  const std::vector<Contact> at_lid = contacts_with({true, {Top::wall, 5.12, 5.12}});
  ASSERT_EQ(at_lid.size(), 1);
  EXPECT_EQ(at_lid[0].node[0], segments - 1);
  EXPECT_NEAR(at_lid[0].gap / at_lid[0].normal[2], -(0.12 - radius), 1e-6);

  paths = straight_rods({{{{3, 4, 0}, {1, 0, -0.1}}}});
  EXPECT_EQ(contacts_with({}).size(), segments);
  EXPECT_TRUE(contacts_with({.has_wall = false}).empty());
}

TEST(ForceMemory, HandsAForceToTheNearestContactWithTheSamePartnerThroughACheckpoint) {
  const auto contact = [](Index partner, int node, float force) {
    return Contact{partner_of(partner, 0, 0),
                   {node, static_cast<int>(partner) * (segments + 1) + node},
                   {0.5, 0.5},
                   {1, 0, 0},
                   0,
                   force};
  };
  ForceMemory memory(1, segments), resumed(1, segments);
  memory.keep(std::vector{contact(1, 6, 3), contact(2, 2, 5)});
  std::vector<double> record(memory.record_size());
  memory.save(0, record);
  resumed.load(0, record);

  std::vector later{contact(1, 2, 0), contact(1, 7, 0), contact(3, 2, 0)};
  resumed.hand_out(later);
  EXPECT_EQ(later[0].force, 0);
  EXPECT_EQ(later[1].force, 3);
  EXPECT_EQ(later[2].force, 0);
}

}  // namespace
}  // namespace metachron
