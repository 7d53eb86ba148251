#include <cmath>
#include <random>
#include <tuple>

#include "deck/deck_fixture.hpp"
#include "deck/text/value.hpp"

namespace metachron {
namespace {

namespace fs = std::filesystem;

const std::string flat_beat = "phase,x,z\n0,0,0\n0,0,1\n0.3,0,0\n0.3,1,1\n0.6,0,0\n0.6,-1,1\n";

TEST_F(DeckTest, DefaultsScaleWithTheUnits) {
  const Deck deck = read(minimal + "[beat]\ntype = 'wave'");
  EXPECT_EQ(deck.rod.radius, 0.1);
  EXPECT_EQ(deck.rod.twist_stiffness, 400);
  EXPECT_EQ(deck.carpet.spacing, (Pair{3, 3}));
  EXPECT_EQ(deck.beat.amplitude, (Pair{0, 2.0 / 6}));
  EXPECT_EQ(deck.beat.wavelength, 9);
  EXPECT_EQ(deck.output.directory, fs::weakly_canonical(fs::current_path() / "output/case"));
}

TEST_F(DeckTest, DefaultIntervalFollowsTheFastestBeat) {
  const std::string beating = minimal + "[beat]\ntype = 'fulford_blake'\n";
  EXPECT_DOUBLE_EQ(read(minimal).output.interval, 0.02);
  EXPECT_DOUBLE_EQ(read(beating).output.interval, 0.05);
  EXPECT_DOUBLE_EQ(read(beating + "frequency = 100").output.interval, 0.01);
  EXPECT_DOUBLE_EQ(read(beating + "frequency = 1e-3").output.interval, 2);
  write("roots.csv", "x,y,frequency\n0,0,1\n1,0,2\n");
  EXPECT_DOUBLE_EQ(read(beating, {"carpet.file=roots.csv"}).output.interval, 0.025);
}

TEST_F(DeckTest, EveryKeyReachesItsSetting) {
  const Deck deck = read(R"(
    carpet = {lattice = "hexagonal", count = [4, 5.0], spacing = [1, 2], periodic = true}
    fluid = {viscosity = 2, drag = [0, 3, 4], shear_rate = [5, 6]}
    time = {stepper = "semi_analytic", end = 7, step = 8, simd = "one_lane"}
    output = {directory = "out/", interval = 9, precision = "float32"}
    [rod]
    length = 10
    radius = 11
    segments = 12.0
    bending_stiffness = 13
    twist_stiffness = 14
    mass_per_length = 15
    rotary_inertia = 16
    internal_viscosity = 17
    taper = 18
    stiffness_profile = [19, 20]
    rest_curvature = [21, 22, 23]
    start = "straight"
    [beat]
    type = "wave"
    frequency = 24
    phase_lag = [25, 26]
    direction = 27
    amplitude = [28, 29]
    wavelength = 30
    [load]
    body_force = [31, 0, 0]
    tip_force = [32, 0, 0]
    tip_moment = [33, 0, 0]
    follower_force = 34
    follower_density = -35)");
  const auto [c, r, f, b, l, t, reduced] =
      std::tie(deck.carpet, deck.rod, deck.fluid, deck.beat, deck.load, deck.time, deck.reduced);
  const OutputSettings& o = deck.output;
  using std::tuple;
  EXPECT_TRUE(tuple(c.lattice, c.count[0], c.count[1], c.spacing, c.periodic) ==
              tuple(Lattice::hexagonal, 4, 5, Pair{1, 2}, true));
  EXPECT_TRUE(tuple(f.viscosity, f.drag, f.shear_rate) == tuple(2, Triple{0, 3, 4}, Pair{5, 6}));
  EXPECT_TRUE(tuple(t.end, t.step, t.simd) == tuple(7, 8, InstructionSet::one_lane));
  EXPECT_TRUE(tuple(o.directory, o.interval, o.precision) == tuple(folder / "out", 9, Precision::float32));
  EXPECT_TRUE(tuple(r.length, r.radius, r.segments, r.bending_stiffness, r.twist_stiffness) ==
              tuple(10, 11, 12, 13, 14));
  EXPECT_TRUE(tuple(r.mass_per_length, r.rotary_inertia, r.internal_viscosity, r.taper) ==
              tuple(15, 16, 17, 18));
  EXPECT_TRUE(tuple(r.stiffness_profile, r.rest_curvature, r.start) ==
              tuple(std::vector{19.0, 20.0}, Triple{21, 22, 23}, RodStart::straight));
  EXPECT_TRUE(tuple(b.type, b.frequency, b.phase_lag, b.direction, b.amplitude, b.wavelength) ==
              tuple(BeatType::wave, 24, Pair{25, 26}, 27, Pair{28, 29}, 30));
  EXPECT_TRUE(tuple(l.get("body_force")[0], l.get("tip_force")[0], l.get("tip_moment")[0],
                    l.get("follower_force")[0], l.get("follower_density")[0]) == tuple(31, 32, 33, 34, -35));
}

TEST_F(DeckTest, ALoneNumberStandsForAPair) {
  EXPECT_EQ(read(minimal, {"fluid.shear_rate=2"}).fluid.shear_rate, (Pair{2, 0}));
  EXPECT_EQ(read(minimal, {"carpet.spacing=2"}).carpet.spacing, (Pair{2, 2}));
  EXPECT_DOUBLE_EQ(read(minimal, {"carpet.spacing=2", "carpet.lattice=hexagonal"}).carpet.spacing[1],
                   std::sqrt(3));
  EXPECT_DOUBLE_EQ(read(minimal, {"carpet.lattice=hexagonal"}).carpet.spacing[1], 1.5 * std::sqrt(3));
}

TEST_F(DeckTest, OverridesApplyInOrderAndPathsStartAtTheDeck) {
  const Deck deck = read(minimal, {"rod.length=1", "rod.length = 12", "output.directory=2024"});
  EXPECT_EQ(deck.rod.radius, 0.2);
  EXPECT_EQ(deck.output.directory, folder / "2024");
  EXPECT_EQ(read(minimal, {"output.directory=\"a b\""}).output.directory, folder / "a b");
  EXPECT_EQ(read(minimal, {"output.directory=../x/y=1"}).output.directory, folder.parent_path() / "x/y=1");
  EXPECT_EQ(read_deck(folder / "case.toml", {{"output.directory=a"}, "b"}).output.directory,
            fs::current_path() / "b");
}

TEST_F(DeckTest, ANewChoiceDropsTheKeysOfTheOldOne) {
  write("roots.csv", "x,y\n0,0\n1,0\n");
  const std::string wave = minimal + "[beat]\ntype = 'wave'\namplitude = [1, 2]\nphase_lag = [0.1, 0]\n";
  EXPECT_EQ(read(wave, {"beat.type=none"}).resolved.find("amplitude"), std::string::npos);
  EXPECT_EQ(read(wave, {"rod.model=planar"}).beat.amplitude, (Pair{0, 2}));
  EXPECT_TRUE(
      read(minimal + "[beat]\ntype = 'table'\nfile = 'absent'", {"beat.type=wave"}).beat.file.empty());

  const Deck listed = read(wave + "[carpet]\ncount = [3, 3]", {"carpet.file=roots.csv"});
  EXPECT_EQ(listed.carpet.rods(), 2);
  EXPECT_EQ(listed.beat.phase_lag, Pair{});
  EXPECT_EQ(read(listed.resolved, {"carpet.file=", "carpet.count=[2, 3]"}).carpet.rods(), 6);

  const Deck dry = read(minimal + "[fluid]\ndrag = [1, 1, 1]\nshear_rate = 1",
                        {"fluid.model=none", "rod.mass_per_length=1"});
  EXPECT_FALSE(dry.fluid.drag);
  EXPECT_EQ(dry.fluid.shear_rate, Pair{});
}

TEST_F(DeckTest, StepAndToleranceReplaceEachOther) {
  const Deck fixed = read(read(minimal).resolved, {"time.step=0.5"});
  EXPECT_EQ(fixed.time.step, 0.5);
  const Deck adaptive = read(fixed.resolved, {"time.tolerance=1e-5"});
  EXPECT_FALSE(adaptive.time.step);
  EXPECT_EQ(adaptive.time.tolerance, 1e-5);
}

TEST_F(DeckTest, APlanarRodTakesLoadsInItsOwnPlane) {
  EXPECT_EQ(
      refusal(minimal, {"rod.model=planar", "beat.direction=45", "load.tip_force=[1, 1, 3]",
                        "load.tip_moment=[-2, 2, 0]", "fluid.shear_rate=[-1, -1]", "rod.twist_stiffness=1"}),
      "accepted");
  write("roots.csv", "x,y,direction\n0,0,90\n1,0,270\n");
  EXPECT_EQ(refusal(minimal, {"rod.model=planar", "carpet.file=roots.csv", "load.body_force=[0, 1, 1]"}),
            "accepted");
}

TEST_F(DeckTest, RootsTakeMissingColumnsFromTheBeat) {
  write("roots.csv", "x,y\n1,2\n");
  const Root root = read(minimal, {"carpet.file=roots.csv", "beat.direction=30", "beat.frequency=4"})
                        .carpet.table.roots.at(0);
  EXPECT_TRUE(std::tuple(root.x, root.y, root.direction, root.phase, root.frequency) ==
              std::tuple(1, 2, 30, 0, 4));
}

auto settings_of(const Deck& deck) {
  const auto [c, r, f, b, l, t, reduced] =
      std::tie(deck.carpet, deck.rod, deck.fluid, deck.beat, deck.load, deck.time, deck.reduced);
  const OutputSettings& o = deck.output;
  using std::tuple;
  return tuple(
      tuple(c.lattice, c.count, c.spacing, c.periodic, c.file, c.table.roots.size()),
      tuple(r.model, r.length, r.radius, r.segments, r.bending_stiffness, r.twist_stiffness,
            r.mass_per_length),
      tuple(r.rotary_inertia, r.internal_viscosity, r.taper, r.stiffness_profile, r.rest_curvature, r.start),
      tuple(f.model, f.viscosity, f.drag, f.shear_rate),
      tuple(b.type, b.frequency, b.phase_lag, b.direction, b.amplitude, b.wavelength, b.file, b.table.size()),
      l.values, tuple(t.stepper, t.end, t.step, t.tolerance, t.simd, o.directory, o.interval, o.precision));
}

TEST_F(DeckTest, TheResolvedDeckReadsBackFromAnywhere) {
  write("beat.csv", flat_beat);
  write("r \"µ\"\\\t.csv", "x,y\n0,0\n1,0\n");
  std::mt19937 random(1);
  const auto real = [&] { return std::exp(std::uniform_real_distribution<>(-60, 60)(random)); };
  const auto reals = [&](std::size_t count) {
    std::vector<double> x(count);
    for (double& item : x) item = real();
    return deck::to_toml(x);
  };
  const auto some = [&](const Assignments& pool, Assignments& chosen) {
    for (const std::string& assignment : pool) {
      if (random() % 2 == 0) chosen.push_back(assignment);
    }
  };

  for (int trial = 0; trial < 100; ++trial) {
    Assignments spatial{"rod.internal_viscosity=1"};
    for (const std::string key :
         {"rod.length", "rod.bending_stiffness", "rod.mass_per_length", "fluid.viscosity", "beat.frequency",
          "beat.direction", "carpet.spacing", "time.end"}) {
      some({key + "=" + deck::to_toml(real())}, spatial);
    }
    for (const std::string key :
         {"rod.rest_curvature", "rod.stiffness_profile", "fluid.drag", "load.tip_force", "load.tip_moment"}) {
      some({key + "=" + reals(3)}, spatial);
    }
    some({"beat.type=wave", "beat.phase_lag=[0.1, -0.3]", "carpet.lattice=hexagonal",
          "carpet.count=[40000, 50000]", "carpet.periodic=true", "fluid.shear_rate=0.7", "time.simd=avx2",
          "output.precision=float32", "rod.taper=0.3"},
         spatial);
    Assignments changes;
    some({"rod.model=planar", "fluid.model=none", "carpet.file=r \"µ\"\\\t.csv", "time.step=1e30"}, changes);
    if (trial % 3 == 0) changes.insert(changes.end(), {"beat.type=table", "beat.file=beat.csv"});

    const Deck first = read(read(minimal, spatial).resolved, changes);
    const Deck second = read_deck(write("elsewhere/other.toml", first.resolved));
    ASSERT_TRUE(settings_of(first) == settings_of(second)) << first.resolved;
    ASSERT_EQ(first.resolved, second.resolved);
  }
}

}  // namespace
}  // namespace metachron
