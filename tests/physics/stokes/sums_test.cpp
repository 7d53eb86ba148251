// The fast sum against the direct one, on any number of ranks.
#include <gtest/gtest.h>

#include "physics/stokes/thicket.hpp"

namespace metachron {
namespace {

using namespace triples;

TEST(Sums, TheFastSumMeetsItsTolerance) {
  for (const Thicket& thicket : {Thicket(16, 18, 36, 0), Thicket(16, 18, 36, 3), Thicket(16, 2.4, 36, 0),
                                 Thicket(16, 2.4, 36, 3), Thicket(9, 150, 24, 1), Thicket(2, 10, 200, 1)}) {
    const std::vector<Triple> exact = thicket.flow(SumMethod::direct, 0.1);
    for (const double tolerance : {1e-2, 1e-3, 1e-6, 1e-10}) {
      const double error = relative_error(thicket.flow(SumMethod::fast, tolerance), exact);
      std::printf("%.2f ", error / tolerance);
      EXPECT_LT(error, tolerance);
    }
    std::printf("of the tolerances\n");
  }
}

/// Clouds of any shape and density, with blobs that overlap or sink, placed again and again as they spread.
TEST(Sums, RandomCloudsMeetTheToleranceAtEachSum) {
  const Ranks ranks(MPI_COMM_WORLD);
  std::mt19937 random(11);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 12; ++trial) {
    const Triple box{4 * std::pow(30, unit(random)), 4 * std::pow(30, unit(random)), 4 + 30 * unit(random)};
    const double tolerance = std::pow(10, -2 - trial % 4), count = 30 + std::floor(600 * unit(random));
    Thicket cloud(1, 1, 1, 0);
    cloud.domain = {std::nullopt, {{-7, 1e3}, {box[0], 1e3 + box[1]}}, box[2], count, box[0] * box[1], box[2],
                    count};
    cloud.domain.sums_again = true;
    Mobility mobility(ranks, {1, 1, tolerance, SumMethod::fast, cloud.domain});
    cloud.points.resize(static_cast<std::size_t>(count));
    cloud.forces.resize(cloud.points.size());
    for (const double spread : {0.5, 1.0}) {
      for (Triple& point : cloud.points)
        point = {spread * box[0] * unit(random) - 7, 1e3 + spread * box[1] * unit(random),
                 box[2] * unit(random)};
      cloud.points[1] = cloud.points[0];
      mobility.place(Thicket::share(std::span(cloud.points), ranks));
      for (int sum = 0; sum < 2; ++sum) {
        for (Triple& force : cloud.forces)
          force = {unit(random) - 0.5, unit(random) - 0.5, unit(random) - 0.5};
        std::vector<Triple> flow(cloud.points.size());
        mobility.at_blobs(Thicket::share(std::span(cloud.forces), ranks),
                          Thicket::share(std::span(flow), ranks));
        ranks.reduce(flattened(std::span(flow)), MPI_SUM);
        const double error = relative_error(flow, cloud.flow(SumMethod::direct, 0.1));
        std::printf("%.2f ", error / tolerance);
        EXPECT_LT(error, tolerance) << "trial " << trial << ", " << mobility.method() << ", height "
                                    << box[2];
      }
    }
  }
}

TEST(Sums, DoNotDependOnTheRanks) {
  Thicket thicket(7, 9, 30, 1);
  const auto gap = [&](SumMethod method, double tolerance) {
    return relative_error(thicket.flow(method, tolerance), thicket.flow(method, tolerance, MPI_COMM_SELF));
  };
  EXPECT_LT(gap(SumMethod::direct, 1e-3), 1e-13);
  for (const std::optional<Pair>& period : {std::optional<Pair>(), std::optional(Pair{63, 63})}) {
    thicket.domain.period = period;
    EXPECT_LT(gap(SumMethod::fast, 1e-6), 1e-13);
    EXPECT_LT(gap(SumMethod::fast, 1e-3), 5e-7) << "in single precision";
  }
}

TEST(Sums, OtherTargetsGetTheSameAccuracy) {
  Thicket thicket(10, 12, 30, 1);
  thicket.domain.ceiling = 70;
  std::vector<Triple> targets;
  targets.reserve(200);
  for (int i = 0; i < 200; ++i) targets.push_back({0.7 * i - 10, (i * 37) % 120 + 0.5, (i * 13) % 70 + 0.25});
  const std::vector<Triple> exact = thicket.flow_at(targets, SumMethod::direct, 0.1);
  for (const double tolerance : {1e-3, 1e-6}) {
    const double error = relative_error(thicket.flow_at(targets, SumMethod::fast, tolerance), exact);
    std::printf("%.2f of the tolerance\n", error / tolerance);
    EXPECT_LT(error, tolerance);
  }
}

/// What the images beyond n cells add is a series in 1 / (n + ½) with odd powers, which extrapolation
/// removes.
TEST(Sums, APeriodicCarpetIsTheLimitOfItsImages) {
  Thicket cell(2, 14, 20, 1);
  std::vector<std::vector<Triple>> estimates;
  const std::array<double, 4> reaches{10.5, 15.5, 22.5, 33.5};
  for (const double reach : reaches) {
    Thicket copies = cell;
    copies.points.clear();
    copies.forces.clear();
    const int n = static_cast<int>(reach);
    for (int image = 0; image < (2 * n + 1) * (2 * n + 1); ++image) {
      const int i = image % (2 * n + 1) - n, j = image / (2 * n + 1) - n;
      for (const Triple& point : cell.points) copies.points.push_back(point + Triple{28.0 * i, 28.0 * j, 0});
      copies.forces.insert(copies.forces.end(), cell.forces.begin(), cell.forces.end());
    }
    estimates.push_back(copies.flow_at(cell.points, SumMethod::direct, 0.1));
  }
  // Times n + ½, the error is a polynomial in its inverse square, which divided differences of order three
  // end.
  std::vector<Triple> limit(cell.points.size());
  double total = 0;
  for (std::size_t a = 0; a < reaches.size(); ++a) {
    double weight = reaches[a];
    for (const double other : reaches)
      weight /= other == reaches[a] ? 1 : std::pow(reaches[a], -2) - std::pow(other, -2);
    for (std::size_t i = 0; i < limit.size(); ++i) limit[i] = limit[i] + weight * estimates[a][i];
    total += weight;
  }
  for (Triple& value : limit) value = (1 / total) * value;

  cell.domain.period = {28, 28};
  for (const double tolerance : {1e-3, 1e-5}) {
    const double error = relative_error(cell.flow(SumMethod::fast, tolerance), limit);
    std::printf("%.2f of the tolerance\n", error / tolerance);
    EXPECT_LT(error, tolerance);
  }
}

TEST(Sums, TheMeanFlowAboveAPeriodicCarpetIsItsForceMoment) {
  for (Thicket thicket : {Thicket(5, 2.4, 36, 1), Thicket(6, 18, 36, 0.3)}) {
    const double width = std::sqrt(thicket.domain.source_area);
    thicket.domain.period = {width, width};
    thicket.domain.ceiling = 36 + 3 * width;
    Triple expected{};
    for (std::size_t i = 0; i < thicket.points.size(); ++i) {
      expected = expected + (thicket.points[i][2] / (width * width)) * thicket.forces[i];
    }
    expected[2] = 0;
    const std::vector<Triple> probe{{-1000.3, 4, thicket.domain.ceiling}};
    for (const double tolerance : {1e-3, 1e-6}) {
      const double error = relative_error(thicket.flow_at(probe, SumMethod::fast, tolerance), {&expected, 1});
      std::printf("%.2f of the tolerance\n", error / tolerance);
      EXPECT_LT(error, tolerance);
    }
  }
}

}  // namespace
}  // namespace metachron
