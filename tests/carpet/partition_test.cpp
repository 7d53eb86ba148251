#include "carpet/partition.hpp"

#include <gmock/gmock.h>

#include <random>

#include "carpet/carpet.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

CarpetSettings lattice(Index nx, Index ny) {
  CarpetSettings carpet;
  carpet.count = {nx, ny};
  carpet.spacing = {1, 1};
  return carpet;
}

TEST(Partition, GivesEveryRodToExactlyOneRank) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    CarpetSettings carpet = lattice(1 + random() % 12, 1 + random() % 12);
    if (trial % 2 == 0) {
      carpet.roots.resize(carpet.rods());
      carpet.file = "roots.csv";
      for (Root& root : carpet.roots) root = {.x = 1.0 * (random() % 9), .y = 1.0 * (random() % 9)};
    }
    const int ranks = 1 + static_cast<int>(random() % 40);
    std::vector<int> owners(carpet.rods());
    for (int rank = 0; rank < ranks; ++rank) {
      const std::vector<Index> numbers = owned_rods(carpet, rank, ranks);
      EXPECT_TRUE(std::is_sorted(numbers.begin(), numbers.end()));
      for (const Index number : numbers) ++owners.at(number);
    }
    EXPECT_THAT(owners, testing::Each(1));
  }
}

TEST(Partition, BlocksAreCompactAndEven) {
  CarpetSettings scattered = lattice(1, 1);
  scattered.file = "roots.csv";
  for (int j = 0; j < 120; ++j) {
    for (int i = 0; i < 120; ++i) scattered.roots.push_back({.x = 1.0 * i, .y = 1.0 * j});
  }
  for (const CarpetSettings& carpet : {lattice(120, 120), scattered}) {
    for (const int ranks : {2, 3, 7, 16, 31}) {
      for (int rank = 0; rank < ranks; ++rank) {
        const std::vector<Index> numbers = owned_rods(carpet, rank, ranks);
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
