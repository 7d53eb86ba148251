#include <sys/stat.h>

#include <random>

#include "deck/deck_fixture.hpp"

namespace metachron {
namespace {

using testing::HasSubstr;
using Cases = std::vector<std::pair<std::string, std::string>>;

TEST_F(DeckTest, EachMistakeIsOneProblemAtItsLine) {
  write("roots.csv", "x,y,direction\n0,0,0\n1,0,90\n");
  write("beat.csv", "phase,x,y,z\n0,0,0,0\n0,0,1,1\n0.3,0,0,0\n0.3,1,0,1\n0.6,0,0,0\n0.6,-1,0,1\n");
  const Cases cases{
      {"radius = -1", "case.toml:6: rod.radius must be a finite number above 0, not -1"},
      {"radius = nan", ":6: rod.radius must be"},
      {"radius = inf", ":6: rod.radius must be"},
      {"radius = '1'", "not the string \"1\""},
      {"radius = 2020-01-01", "not a date"},
      {"radius = 1.6", ":6: rod.radius reaches 1.6"},
      {"taper = 16", ":6: rod.radius reaches 1.6"},
      {"radius = 2\n[fluid]\ndrag = [1, 0, 1]", ":8: fluid.drag is"},
      {"segments = 32.5", "whole number from 2 to 4096"},
      {"segments = 1", "whole number from 2 to 4096"},
      {"segments = 1e300", "whole number from 2 to 4096"},
      {"stiffness_profile = []", "one or more"},
      {"rest_curvature = [1, 2]", "a list of 3"},
      {"model = 'plannar'", "did you mean \"planar\"?"},
      {"raduis = 1", ":6: unknown key rod.raduis; did you mean rod.radius?"},
      {"viscosity = 1", "it belongs in [fluid]"},
      {"colour = 1", "the keys of [rod] are model, length"},
      {"[fluids]\nmodel = 'none'\nviscosity = 1", ":6: unknown section [fluids]; did you mean [fluid]?"},
      {"[[beat]]\ntype = 'wave'", ":6: beat is a section"},
      {"length = 7", ":6: in 'length = 7': not valid TOML"},
      {"model = “planar”", "typographic quote"},
      {"[]", "a section needs a name"},
      {"taper = [}", "no opening bracket"},
      {"[fluid]\nmodel = 'none'", ":7: with fluid.model = \"none\", nothing sets"},
      {"mass_per_length = -1\n[fluid]\nmodel = 'none'", ":6: rod.mass_per_length must be"},
      {"mass = 1\n[fluid]\nmodel = 'none'", "did you mean rod.mass_per_length?"},
      {"mass_per_length = 1\n[fluid]\nmodel = 'none'\ndrag = [1, 1, 1]",
       ":9: fluid.drag applies only to fluid.model = \"local\""},
      {"mass_per_length = 1\n[fluid]\nmodel = 'none'\nshear_rate = 1", ":9: fluid.shear_rate needs a fluid"},
      {"[beat]\namplitude = [0, 1]", ":7: beat.amplitude applies only"},
      {"[beat]\ntype = 'wav'\namplitude = [0, 1]", "did you mean \"wave\"?"},
      {"[beat]\ntyp = 'wave'\namplitude = [0, 1]", "did you mean beat.type?"},
      {"[beat]\nfile = 'beat.csv'", ":7: beat.file applies only"},
      {"[beat]\ntype = 'table'", "needs beat.file"},
      {"[beat]\ntype = 'table'\nfile = 3", ":8: beat.file must be a path"},
      {"[beat]\ntype = 'table'\nfile = 'no.csv'", ":8: beat.file names 'no.csv', which does not exist"},
      {"[carpet]\nfile = 'roots.csv'\ncount = [1, 2]", ":8: carpet.count describes a lattice"},
      {"[carpet]\nfile = 'roots.csv'\n[beat]\nphase_lag = [0.1, 0]", ":9: beat.phase_lag needs a lattice"},
      {"[carpet]\ncount = [2e9, 2e9]", "over the limit of 2000000000"},
      {"[carpet]\ncount = [9223372036854775807, 2]", "whole numbers from 1 to 2000000000"},
      {"[carpet]\nperiodic = 1", "true or false"},
      {"[output]\ninterval = 2e-6", "limit of 1000000 frames"},
      {"[output]\ndirectory = ''", "must be a path"},
      {"model = 'planar'\nrest_curvature = [0, 1, 1]", "only the part [0.0, 1.0, 0.0]"},
      {"model = 'planar'\n[beat]\ntype = 'wave'\namplitude = [1, 1]", ":9: beat.amplitude would take"},
      {"model = 'planar'\n[beat]\ntype = 'table'\nfile = 'beat.csv'", "vary in y"},
      {"model = 'planar'\n[beat]\ndirection = 90\n[fluid]\nshear_rate = 1",
       ":10: fluid.shear_rate would take"},
      {"model = 'planar'\n[beat]\ndirection = true\n[load]\ntip_force = [0, 1, 0]",
       ":8: beat.direction must"},
      {"model = 'planar'\n[load]\ntip_moment = [0, 1, 1]", ":8: load.tip_moment would take"},
      {"model = 'planar'\n[carpet]\nfile = 'roots.csv'\n[load]\nbody_force = [1, 0, 2]", "[0.0, 0.0, 2.0]"},
  };
  for (const auto& [text, expected] : cases) EXPECT_TRUE(is_only(refusal(minimal + text), expected)) << text;
}

TEST_F(DeckTest, BadOverridesNameTheCommandLine) {
  const Cases cases{
      {"rod.length", "--set: 'rod.length' is not an assignment"},
      {"length=1", "--set: unknown key length; did you mean rod.length?"},
      {"rods.length=1", "--set: unknown key rods.length; did you mean rod.length?"},
      {"rod.length=six", "--set: rod.length must be"},
      {"rod.length=1\nradius=2", "--set: rod.length must be"},
      {"carpet.count=4,4", "--set: carpet.count must be a list of 2"},
      {"time.tolerance=0.2", "--set: time.tolerance must be a number from 1e-08 to 0.1"},
      {"time.step=1e-300", "--set: time.step gives more than"},
      {"beat.wavelength=1", "--set: beat.wavelength applies only"},
      {"time.end=5e-324", "output.interval has a default that overflows or vanishes"},
  };
  for (const auto& [set, expected] : cases) EXPECT_TRUE(is_only(refusal(minimal, {set}), expected)) << set;
  EXPECT_TRUE(is_only(refusal(minimal, {"time.step=1", "time.tolerance=0.1"}), "keep one"));
  EXPECT_TRUE(
      is_only(refusal(minimal + "[beat]\nwavelength = 1", {"beat.type=none"}), ":7: beat.wavelength"));
}

TEST_F(DeckTest, AMisspeltRequiredKeyIsNotAlsoMissing) {
  const std::string rod = "[rod]\nlength = 1\nbending_stiffness = 1\n";
  EXPECT_TRUE(is_only(refusal(rod), "case.toml: time.end is missing"));
  EXPECT_TRUE(is_only(refusal(rod + "[time]\nEnd = 1"), "did you mean time.end?"));
  EXPECT_TRUE(is_only(refusal(rod + "[tmie]\nend = 1"), "did you mean [time]?"));
  EXPECT_TRUE(is_only(refusal("end = 1\n" + rod), "it belongs in [time]"));
  EXPECT_TRUE(is_only(refusal(rod + "[time]\nend = 1\nstep = 1\ntolerance = 0.1"), ":7: time.tolerance"));
}

TEST_F(DeckTest, AllProblemsAreListedInOrderAndLongListsAreCapped) {
  std::string rows = "x,y\n";
  for (int i = 0; i < 100; ++i) rows += "1,a\n";
  write("roots.csv", rows);
  const std::string message =
      refusal(minimal + "tapr = 1\nradius = 0\n[carpet]\nfile = 'roots.csv'", {"time.end=0"});
  EXPECT_THAT(message,
              testing::ContainsRegex("^103 problems.*case.toml:6: unknown.*case.toml:7: rod.radius"));
  EXPECT_THAT(message, HasSubstr("--set: time.end"));
  EXPECT_THAT(message, HasSubstr("roots.csv: and 80 more"));
}

TEST_F(DeckTest, FilesThatAreNotDecksAreNamedAsSuch) {
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  EXPECT_TRUE(is_only(refusal_of(folder / "pipe"), "is a pipe"));
  EXPECT_TRUE(is_only(refusal_of(folder), "is a directory"));
  EXPECT_TRUE(is_only(refusal_of(folder / "absent"), "does not exist"));
  EXPECT_TRUE(is_only(refusal(""), "is empty"));
  EXPECT_TRUE(is_only(refusal("PK\x03\x04"), "not a text file"));
  EXPECT_TRUE(is_only(refusal(minimal + std::string(1 << 20, '#')), "limit of 1 MiB"));
  std::filesystem::resize_file(write("huge.csv", "x,y\n"), (256 << 20) + 1);
  EXPECT_TRUE(is_only(refusal(minimal, {"carpet.file=huge.csv"}), "limit of 256 MiB"));
}

TEST_F(DeckTest, DeepNestingIsRefusedButNotInCommentsOrStrings) {
  std::string dotted, brackets(100000, '[');
  for (int i = 0; i < 100000; ++i) dotted += "'a'.";
  EXPECT_TRUE(is_only(refusal(dotted + "a = 1"), "nesting"));
  EXPECT_TRUE(is_only(refusal(minimal + "[" + dotted + "a]"), "nesting"));
  EXPECT_TRUE(is_only(refusal(minimal + "a = " + brackets), "nesting"));
  EXPECT_TRUE(is_only(refusal(minimal, {"rod.taper={" + dotted + "a = 1}"}), "--set: rod.taper"));
  const std::string many = brackets.substr(0, 40) + dotted.substr(0, 160);
  EXPECT_EQ(refusal(minimal + "# " + many + "\n[output]\ndirectory = \"\\\"" + many + "\""), "accepted");
}

TEST_F(DeckTest, ADamagedDeckIsRefusedOrResolvesToASoundOne) {
  const std::string sound = read(minimal, {"beat.type=wave"}).resolved;
  const std::string symbols = "[]{}=,.\"'\\\n #-e019\xb5";
  std::mt19937 random(2);
  for (int trial = 0; trial < 500; ++trial) {
    std::string text = sound;
    for (int n = 0; n <= trial % 3; ++n) text[random() % text.size()] = symbols[random() % symbols.size()];
    if (refusal(text) != "accepted") continue;
    const std::string resolved = read(text).resolved;
    ASSERT_EQ(read(resolved).resolved, resolved) << text;
  }
}

}  // namespace
}  // namespace metachron
