// Every rank makes the whole of each seeded case, and so knows by brute force what it should receive.
#include <gmock/gmock.h>

#include <random>

#include "parallel/halo.hpp"
#include "parallel/regrouping.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

/// For each rank, up to 40 points in a cloud of its own. Some have none.
std::vector<std::vector<Triple>> clouds(int ranks, int seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> unit(0, 1);
  std::vector<std::vector<Triple>> all(ranks);
  for (std::vector<Triple>& cloud : all) {
    const Triple corner{10 * unit(random), 10 * unit(random), 6 * unit(random)};
    cloud.resize(random() % 5 == 0 ? 0 : random() % 40);
    for (Triple& point : cloud) point = corner + 4 * Triple{unit(random), unit(random), unit(random)};
  }
  return all;
}

TEST(RankTree, DeliversEachLetterOnceInTheOrderOfTheSenders) {
  struct Letter {
    int to, from, number;
  };
  const Ranks ranks(MPI_COMM_WORLD);
  std::mt19937 random(3);
  std::vector<Letter> ours;
  std::vector<int> expected, found;
  for (int from = 0, number = 0; from < ranks.size(); ++from) {
    for (int i = 0; i < 7; ++i, ++number) {
      const auto to = static_cast<int>(random() % ranks.size());
      if (from == ranks.rank()) ours.push_back({to, from, number});
      if (to == ranks.rank()) expected.push_back(number);
    }
  }
  for (const Letter& letter : RankTree(ranks).deliver(ours)) found.push_back(letter.number);
  EXPECT_EQ(found, expected);
}

/// Each rank has ten rows of two numbers, and gives a rank r those from r on that are not multiples of three.
class SomeGhosts : public testing::Test {
 protected:
  static bool is_given(int row, int to) { return row >= to && row % 3 != 0; }
  static double value(int rank, int row, int column) { return 100 * rank + 2 * row + column; }

  SomeGhosts() {
    std::vector<Ghosts::Parcel> parcels;
    for (int rank = ranks.size() - 1; rank >= 0; --rank) {
      parcels.push_back({rank});
      for (int row = 0; row < 10; ++row) parcels.back().add(row, is_given(row, rank) ? 1 : 0);
    }
    ghosts.emplace(ranks, parcels);
    for (int i = 0; i < 20; ++i) own.push_back(value(ranks.rank(), i / 2, i % 2));
    for (int i = 0; i < 20 * ranks.size(); ++i) {
      if (is_given(i % 20 / 2, ranks.rank())) copies.push_back(value(i / 20, i % 20 / 2, i % 2));
    }
  }

  Ranks ranks{MPI_COMM_WORLD};
  std::optional<Ghosts> ghosts;
  std::vector<double> own, copies;
};

TEST_F(SomeGhosts, AreCopiesInTheOrderOfTheirOwners) {
  std::vector<double> found(2 * ghosts->size());
  ghosts->share(own.data(), found.data(), 2);
  EXPECT_EQ(found, copies);

  std::vector<double> returned(20, -1);
  ghosts->take_back(found.data(), returned.data(), 2);
  for (int i = 0; i < 20; ++i) EXPECT_EQ(returned[i], is_given(i / 2, 0) ? own[i] : -1);
}

TEST_F(SomeGhosts, MayTravelBesideOthersAndArriveInAnyOrder) {
  Ghosts others = *ghosts;
  std::vector<double> found(copies.size()), returned(20, -1);
  ghosts->begin_share(own.data(), found.data(), 2);
  std::vector<double> negated = copies;
  for (double& copy : negated) copy = -copy;
  others.begin_take_back(negated.data(), returned.data(), 2);

  others.wait_for_arrivals();
  for (int i = 0; i < 20; ++i) EXPECT_EQ(returned[i], is_given(i / 2, 0) ? -own[i] : -1);
  ghosts->wait();
  EXPECT_EQ(found, copies);
  others.wait();
}

TEST_F(SomeGhosts, AreCollectedByTheirOwners) {
  std::vector<double> sums = own;
  ghosts->collect(copies.data(), sums.data(), 2);
  for (int i = 0; i < 20; ++i) {
    int holders = 1;
    for (int rank = 0; rank < ranks.size(); ++rank) holders += is_given(i / 2, rank) ? 1 : 0;
    EXPECT_EQ(sums[i], holders * own[i]);
  }
  EXPECT_THAT(copies, testing::Each(0));
}

TEST_F(SomeGhosts, KeepTheirPlacesWhenFewerAreNeeded) {
  std::vector<char> needed(ghosts->size());
  for (std::size_t i = 0; i < needed.size(); ++i) needed[i] = static_cast<char>((i + ranks.rank()) % 4 < 2);
  std::vector<double> found(copies.size(), -1);
  ghosts->narrowed(needed).share(own.data(), found.data(), 2);
  for (std::size_t i = 0; i < found.size(); ++i) EXPECT_EQ(found[i], needed[i / 2] != 0 ? copies[i] : -1);
}

TEST(Halo, HoldsEveryImageWithinReachInThreeDimensions) {
  const Ranks ranks(MPI_COMM_WORLD);
  for (int seed = 0; seed < 24; ++seed) {
    const auto all = clouds(ranks.size(), seed);
    const std::vector<Triple>& ours = all[ranks.rank()];
    const std::optional<Pair> period = seed % 2 == 0 ? std::nullopt : std::optional(Pair{15, 3});
    const Halo::Own own = std::array{Halo::Own::none, Halo::Own::images, Halo::Own::all}[seed % 3];
    const Box wanted = box_around(ours).widened(1.5);
    std::vector<Triple> originals, images;
    for (int rank = 0; rank < ranks.size(); ++rank) {
      for (int image = 0; image < 17 * 17; ++image) {
        const int m = image % 17 - 8, n = image / 17 - 8;
        const bool is_moved = m != 0 || n != 0;
        if (is_moved && !period) continue;
        if (rank == ranks.rank() && (own == Halo::Own::none || (own == Halo::Own::images && !is_moved)))
          continue;
        for (const Triple& point : all[rank]) {
          const Triple moved = point + Triple{15.0 * m, 3.0 * n, 0};
          if (!wanted.meets({moved, moved})) continue;
          originals.push_back(point);
          images.push_back(moved);
        }
      }
    }
    PointHalo halo = PointHalo::of(ranks, ours, wanted, period, own);
    std::vector<Triple> shared(halo.ghosts.size());
    halo.ghosts.share(ours.data(), shared.data());
    EXPECT_EQ(halo.positions, images) << "seed " << seed;
    EXPECT_EQ(shared, originals) << "seed " << seed;
  }
}

TEST(Regrouping, GivesEachRankAnEqualBlockAndBringsValuesHome) {
  const Ranks ranks(MPI_COMM_WORLD);
  for (int seed = 0; seed < 12; ++seed) {
    std::vector<Triple> ours = clouds(ranks.size(), seed)[ranks.rank()];
    // A tall column, which must be cut across z; and points that all coincide.
    for (Triple& point : ours)
      point = seed % 4 == 3 ? Triple{1, 2, 3} : Triple{point[0], point[1], 1e3 * point[2]};
    const Regrouping blocks(ranks, ours);
    const auto count = static_cast<double>(blocks.points().size());
    EXPECT_EQ(ranks.sum(count), ranks.sum(static_cast<double>(ours.size())));
    EXPECT_NEAR(count, ranks.sum(count) / ranks.size(), ranks.size()) << "seed " << seed;

    const Box box = box_around(blocks.points());
    const double height = ranks.max(box.high[2]) - ranks.min(box.low[2]);
    if (ranks.sum(count) > 0) {
      EXPECT_LE(ranks.sum(box.is_empty() ? 0 : box.side(2)), 1.02 * height) << "seed " << seed;
    }
    EXPECT_EQ(blocks.send_home(blocks.points()), ours) << "seed " << seed;
  }
}

}  // namespace
}  // namespace metachron
