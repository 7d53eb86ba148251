// The public Simulation, on the ranks of the test program and with its PETSc.
#include "metachron/simulation.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <csignal>

#include "support/trial.hpp"

namespace metachron {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// Six beating rods, each with a phase of its own.
Settings six_rods(Settings changes = {}) {
  changes.merge(Settings{{"carpet.count", {3, 2}},
                         {"carpet.spacing", 4},
                         {"rod.length", 6},
                         {"rod.bending_stiffness", 600},
                         {"rod.segments", 12},
                         {"beat.type", "wave"},
                         {"beat.amplitude", {0.1, 0.2}},
                         {"beat.frequency", 15},
                         {"beat.phase_lag", {0.1, 0.03}}});
  return changes;
}

std::vector<Triple> shape_at(Simulation& simulation, double time) {
  simulation.advance_to(time);
  return simulation.rods(Scope::carpet).position;
}

std::vector<Triple> shape_at(Simulation&& simulation, double time) {
  return shape_at(simulation, time);
}

void push_sideways(const Midpoints& /*midpoints*/, std::span<Triple> force) {
  std::ranges::fill(force, Triple{0.5, 1, 0});
}

bool is_last_rank(const Simulation& simulation) {
  return simulation.rank() == simulation.ranks() - 1;
}

auto fails_with(ExitCode code, const char* words) {
  return testing::Throws<Error>(testing::AllOf(testing::Property(&Error::code, code),
                                               testing::Property(&Error::what, HasSubstr(words))));
}

auto is_refused(const char* words) {
  return fails_with(ExitCode::bad_input, words);
}

TEST(Library, TheWholeCarpetIsThatOfOneRank) {
  Simulation shared(six_rods()), alone(six_rods(), MPI_COMM_SELF);
  EXPECT_EQ(shape_at(shared, 0.03), shape_at(alone, 0.03));
  const Rods all = shared.rods(Scope::carpet), own = shared.rods();
  EXPECT_EQ(all.time, 0.03);
  EXPECT_THAT(all.numbers, ElementsAre(0, 1, 2, 3, 4, 5));
  EXPECT_EQ(all.force, alone.rods().force);
  EXPECT_EQ(all.phase, alone.rods().phase);
  EXPECT_EQ(Ranks(MPI_COMM_WORLD).sum(std::ssize(own.numbers)), 6);
  EXPECT_EQ(own.position.back(), all.position.at(own.numbers.back() * 13 + 12));
}

TEST(Library, ADeckTakesOverrides) {
  Simulation simulation("pair.toml", {{"rod.segments", 20}, {"fluid.model", "local"}});
  EXPECT_EQ(shape_at(simulation, 0.001).size(), 2 * 21);
}

/// An added force makes the tension implicit, so the two differ within the error of their steps.
TEST(Library, AForceMatchesTheDecksLoad) {
  for (const auto& [fluid, bound] : {std::pair{"local", 4e-7}, {"stokes", 8e-6}}) {
    Settings settings = six_rods({{"time.step", 1e-4}, {"fluid.model", fluid}});
    Simulation pushed(settings);
    pushed.add_force(push_sideways);
    const std::vector<Triple> plain = shape_at(Simulation(settings), 0.01);
    settings.emplace("load.body_force", Setting{0.5, 1, 0});
    const std::vector<Triple> loaded = shape_at(Simulation(settings), 0.01);
    EXPECT_GT(distance(loaded, plain), 0.1);
    EXPECT_LT(reported(distance(shape_at(pushed, 0.01), loaded)), bound) << fluid;
  }
}

TEST(Library, AForceOnTheCarpetSeesAllRods) {
  // Springs to the next rod, which may be another rank's.
  const auto springs = [](const Midpoints& at, std::span<Triple> force) {
    ASSERT_THAT(at.numbers, ElementsAre(0, 1, 2, 3, 4, 5));
    for (std::size_t i = 0; i < force.size(); ++i)
      force[i][0] = 0.1 * (at.position[(i + at.segments) % force.size()][0] - at.position[i][0]);
  };
  const Settings settings = six_rods({{"time.step", 1e-3}});
  Simulation shared(settings), alone(settings, MPI_COMM_SELF);
  shared.add_force(springs, {.scope = Scope::carpet});
  alone.add_force(springs);
  EXPECT_LT(reported(distance(shape_at(shared, 0.01), shape_at(alone, 0.01))), 1e-12);
  EXPECT_GT(distance(shape_at(shared, 0.01), shape_at(Simulation(settings), 0.01)), 0.1);
}

TEST(Library, AForceActsFromWhenItIsAdded) {
  Simulation late(six_rods()), switched(six_rods());
  const std::vector<Triple> before = shape_at(late, 0.01);
  late.add_force(push_sideways);
  EXPECT_EQ(late.rods(Scope::carpet).position, before);
  switched.add_force([](const Midpoints& at, std::span<Triple> force) {
    if (at.time > 0.01) push_sideways(at, force);
  });
  switched.advance_to(0.01);
  EXPECT_LT(reported(distance(shape_at(late, 0.02), shape_at(switched, 0.02))), 2e-5);
}

TEST(Library, ObserversSeeEachMultipleOnce) {
  Simulation simulation(six_rods());
  std::vector<double> times;
  std::vector<Triple> last;
  const auto observer = [&](const Rods& rods) {
    times.push_back(rods.time);
    last = rods.position;
  };
  simulation.add_observer(observer, 0.1, Scope::carpet);
  for (const double time : {0.0, 0.1, 0.1, 0.25, 3 * 0.1}) simulation.advance_to(time);
  EXPECT_THAT(times, ElementsAre(0, 0.1, 0.2, 0.3));
  EXPECT_EQ(last, simulation.rods(Scope::carpet).position);
}

TEST(Library, AForceThatThrowsOnOneRankStopsAllAndTheyCanGoOn) {
  const Settings settings = six_rods({{"time.step", 1e-3}});
  Simulation simulation(settings), unbroken(settings);
  bool is_broken = is_last_rank(simulation);
  simulation.add_force([&](const Midpoints& at, std::span<Triple> force) {
    if (is_broken && at.time > 0.0055) throw std::domain_error("out of my table");
    push_sideways(at, force);
  });
  const auto advance = [&] { simulation.advance_to(0.01); };
  if (is_broken) {
    EXPECT_THROW(advance(), std::domain_error);
  } else {
    EXPECT_THAT(advance, is_refused("at t = 0.006: out of my table"));
  }
  EXPECT_DOUBLE_EQ(simulation.time(), 0.005);
  is_broken = false;
  unbroken.add_force(push_sideways);
  EXPECT_LT(reported(distance(shape_at(simulation, 0.01), shape_at(unbroken, 0.01))), 1e-12);
}

TEST(Library, AnObserverOrAnInterruptionStopsAllRodsAtOneTime) {
  Simulation simulation(six_rods());
  const auto stop = [&] {
    if (is_last_rank(simulation)) throw std::runtime_error("enough");
  };
  const auto stopped = testing::ThrowsMessage<std::runtime_error>(HasSubstr("enough"));
  simulation.add_observer([&](const Rods& rods) { rods.time == 0.02 ? stop() : void(); }, 0.01);
  EXPECT_THAT([&] { simulation.advance_to(1); }, stopped);
  EXPECT_EQ(simulation.time(), 0.02);
  EXPECT_THAT([&] { simulation.advance_to(1, stop); }, stopped);
  EXPECT_LE(simulation.time(), 0.03);
  EXPECT_EQ(simulation.rods(Scope::carpet).time, simulation.time());
}

TEST(Library, AForceThatIsNotFiniteIsNamed) {
  Simulation simulation(six_rods());
  simulation.add_force([](const Midpoints& at, std::span<Triple> force) {
    if (at.numbers.back() == 5) force.back()[1] = NAN;
  });
  const auto advance = [&] { simulation.advance_to(0.01); };
  EXPECT_THAT(advance, fails_with(ExitCode::numerics, "not finite on segment 11 of rod 5"));
  EXPECT_THAT(advance, fails_with(ExitCode::numerics, "make a new one"));
}

TEST(Library, BadInputIsNamed) {
  EXPECT_THAT([] { Simulation(six_rods({{"rod.lenght", 6}})); }, is_refused("rod.length"));
  EXPECT_THAT([] { Simulation("pair.toml", {{"rod.length", -1}}); }, is_refused("overrides: rod.length"));
  EXPECT_THAT([] { Simulation("no such deck.toml"); }, is_refused("no such deck.toml"));
  EXPECT_THAT([] { Simulation(six_rods(), MPI_COMM_NULL); }, is_refused("MPI_COMM_NULL"));
  EXPECT_THAT(
      [] {
        Simulation(six_rods({{"time.stepper", "implicit"}})).add_force(push_sideways);
      },
      is_refused("Remove time.stepper"));

  Simulation simulation(six_rods());
  simulation.advance_to(0.01);
  EXPECT_THAT([&] { simulation.advance_to(0.005); }, is_refused("cannot go back"));
  EXPECT_THAT([&] { simulation.advance_to(NAN); }, is_refused("finite time"));
  EXPECT_THAT([&] { simulation.add_force({}); }, is_refused("needs a function"));
  EXPECT_THAT([&] { simulation.add_force(push_sideways, {.time_scale = 0}); }, is_refused("time_scale"));
  EXPECT_THAT([&] { simulation.add_observer([](const Rods&) {}, 0); }, is_refused("interval"));
  simulation.add_observer([&](const Rods&) { simulation.advance_to(1); }, 0.02);
  EXPECT_THAT([&] { simulation.advance_to(0.02); }, is_refused("its own simulation"));
}

TEST(Library, RanksThatPartWaysAreTold) {
  auto simulation = std::make_unique<Simulation>(six_rods());
  const int rank = simulation->rank();
  if (simulation->ranks() == 1) GTEST_SKIP();
  EXPECT_THAT(
      [&] {
        Simulation(six_rods({{"rod.length", 6 + rank}}));
      },
      is_refused("differs between the ranks"));
  EXPECT_THAT([&] { simulation->advance_to(rank); }, is_refused("different arguments"));
  EXPECT_THAT([&] { rank == 0 ? void(simulation->rods(Scope::carpet)) : simulation->advance_to(1); },
              is_refused("some ranks call advance_to and others rods"));
  if (rank == 1) return;
  EXPECT_THAT([&] { simulation->advance_to(1); }, is_refused("rank 1 has left"));
}

TEST(Library, EachHalfOfTheRanksMayRunItsOwn) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, 0, &half);
  const Settings settings = six_rods({{"beat.frequency", 10 + rank % 2}});
  Simulation simulation(settings, half);
  MPI_Comm_free(&half);
  EXPECT_EQ(shape_at(simulation, 0.01), shape_at(Simulation(settings, MPI_COMM_SELF), 0.01));
}

TEST(Library, ItKeepsItsWarningsAndTakesNoSignals) {
  const auto handler = std::signal(SIGINT, SIG_IGN);
  Simulation simulation(six_rods({{"rod.segments", 3}}));
  simulation.advance_to(0.001);
  EXPECT_EQ(std::signal(SIGINT, handler), SIG_IGN);
  EXPECT_THAT(simulation.warnings(), testing::Contains(HasSubstr("3 segments are too few")));
}

}  // namespace
}  // namespace metachron
