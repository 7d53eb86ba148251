#include "carpet/partition.hpp"

#include <gmock/gmock.h>

#include <random>

#include "carpet/carpet.hpp"
#include "physics/beat/settings.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

CarpetSettings lattice(Index nx, Index ny) {
  CarpetSettings carpet;
  carpet.count = {nx, ny};
  carpet.spacing = {1, 1};
  return carpet;
}

std::vector<Root> scattered_roots(Index count, std::mt19937& random) {
  std::vector<Root> roots(count);
  for (Root& root : roots) root = {.x = 1.0 * (random() % 9), .y = 1.0 * (random() % 9)};
  return roots;
}

std::vector<std::vector<Index>> blocks_of(const CarpetSettings& carpet, int ranks) {
  if (!carpet.file.empty()) return scattered_blocks(carpet.table.roots, ranks);
  std::vector<std::vector<Index>> blocks(ranks);
  for (int rank = 0; rank < ranks; ++rank) blocks[rank] = lattice_block(carpet, rank, ranks);
  return blocks;
}

TEST(Partition, GivesEveryRodToExactlyOneRank) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    CarpetSettings carpet = lattice(1 + random() % 12, 1 + random() % 12);
    if (trial % 2 == 0) {
      carpet.table = RootTable(scattered_roots(carpet.rods(), random));
      carpet.file = "roots.csv";
    }
    const int ranks = 1 + static_cast<int>(random() % 40);
    std::vector<int> owners(carpet.rods());
    for (const std::vector<Index>& numbers : blocks_of(carpet, ranks)) {
      EXPECT_TRUE(std::is_sorted(numbers.begin(), numbers.end()));
      for (const Index number : numbers) ++owners.at(number);
    }
    EXPECT_THAT(owners, testing::Each(1));
  }
}

TEST(Partition, BlocksAreCompactAndEven) {
  CarpetSettings scattered = lattice(1, 1);
  scattered.file = "roots.csv";
  std::vector<Root> roots;
  for (int j = 0; j < 120; ++j) {
    for (int i = 0; i < 120; ++i) roots.push_back({.x = 1.0 * i, .y = 1.0 * j});
  }
  scattered.table = RootTable(roots);
  for (const CarpetSettings& carpet : {lattice(120, 120), scattered}) {
    for (const int ranks : {2, 3, 7, 16, 31}) {
      for (const std::vector<Index>& numbers : blocks_of(carpet, ranks)) {
        const double share = 14400.0 / ranks;
        EXPECT_NEAR(static_cast<double>(numbers.size()), share, 0.08 * share);
        const auto [left, right] =
            std::ranges::minmax(numbers, {}, [](Index number) { return number % 120; });
        const Index half_perimeter = right % 120 - left % 120 + numbers.back() / 120 - numbers.front() / 120;
        EXPECT_LT(static_cast<double>(half_perimeter), 2.4 * std::sqrt(share));
      }
    }
  }
}

TEST(Partition, TheFirstRankDealsOutATableAndKeepsOnlyItsShare) {
  const Ranks ranks(MPI_COMM_WORLD);
  std::mt19937 random(2);
  for (const Index count : {1, 2, 50, 20'000}) {
    const RootTable whole(scattered_roots(count, random));
    RootTable table = ranks.is_first() ? whole : RootTable();
    share_roots(ranks, table);
    EXPECT_EQ(table.summary.checksum, whole.summary.checksum);
    EXPECT_EQ(table.numbers, scattered_blocks(whole.roots, ranks.size())[ranks.rank()]);
    EXPECT_EQ(table.roots.capacity(), table.numbers.size());
    EXPECT_TRUE(std::ranges::equal(table.roots, table.numbers, [&](const Root& root, Index number) {
      return root.x == whole.roots[number].x && root.y == whole.roots[number].y;
    }));
  }
}

TEST(Carpet, HexagonalRowsAreShiftedAndTheWaveStaysStraight) {
  CarpetSettings settings = lattice(3, 2);
  settings.lattice = Lattice::hexagonal;
  settings.spacing = {2, 3};
  BeatSettings beat;
  beat.phase_lag = {0.1, 0.2};
  const Root root = Carpet(Ranks(MPI_COMM_SELF), settings, beat).root(4);
  EXPECT_EQ(root.x, 3);
  EXPECT_EQ(root.y, 3);
  EXPECT_NEAR(root.phase, 1 - 0.15 - 0.2, 1e-15);
}

TEST(Ranks, AFailureOnOneRankReachesAll) {
  const Ranks ranks(MPI_COMM_WORLD);
  try {
    ranks.together([&] {
      if (ranks.rank() == ranks.size() - 1) throw Error(ExitCode::io, "the last rank's disk");
    });
    FAIL() << "nothing was thrown";
  } catch (const SharedError& error) {
    EXPECT_EQ(error.code(), ExitCode::io);
    EXPECT_STREQ(error.what(), "the last rank's disk");
  }
}

}  // namespace
}  // namespace metachron
