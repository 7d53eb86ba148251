#include "deck/roots_table.hpp"

#include "deck/beats/beat_files.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "deck/deck_fixture.hpp"
#include "deck/text/value.hpp"

namespace metachron::deck {
namespace {

RodSettings unit_rod() {
  RodSettings rod;
  rod.length = rod.radius = rod.bending_stiffness = 1;
  return rod;
}

using Cases = std::vector<std::pair<std::string, std::string>>;

std::string message_of(const Problems& problems) {
  try {
    problems.throw_if_any();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

/// x, y and phase of each root.
std::vector<Triple> roots_in(const std::string& text) {
  Problems problems;
  std::vector<Triple> rows;
  for (const Root& root : parse_roots(text, {.frequency = 1}, unit_rod(), "t", problems))
    rows.push_back({root.x, root.y, root.phase});
  EXPECT_EQ(message_of(problems), "") << text;
  return rows;
}

TEST(RootsTable, ReadsTheSameInEveryDialect) {
  const std::vector<Triple> expected{{1.5, -2, 0}, {3, 4, 0.25}};
  for (const char* text : {
           "x,y,phase\n1.5,-2,0\n3,4,0.25",
           "Phase (cycles);Y [µm];X\n0;-2;1,5\n;;\n\n0,25;4;3\n",
           "id\tx\ty\tphase\n\t1,5\t-2\t0\nb\t3\t4\t0,25\n",
           "  x (um)  y (um) phase\n 1.5  -2\t0\n 3 4 0.25 # last\n",
           "sep=|\nx|y|phase|\n+1.5|\u22122|0|\n3|4|2.5D-1|\n",
           "Roots by x y\n# x, y, and so on\nx,y,phase\n# x,y\n1.5,-2,0\n3,4,0.25\n",
           "# x and y are in um\n# x y phase\n# more on x and y\n1.5 -2 0\n3 4 0.25\n",
           "\"note\",\"x\",\"y\",\"phase\"\n\"a, \"\"b\"\"\nc\",\"1,5\",-2,0\nno. #2,3,4,\"0,25\"\n",
           "x,y,z,phase,note\n1.5,-2,0,0\n3,4,-0.0,0.25,n/a\n",
       }) {
    EXPECT_EQ(roots_in(text), expected) << text;
  }
}

TEST(RootsTable, RandomNumbersSurviveRandomLayouts) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const char delimiter = ",;\t "[trial % 4];
    std::array<int, 3> order{0, 1, 2};
    std::ranges::shuffle(order, random);
    std::string text = random() % 2 == 0 ? "A title, of 2 parts\n\n" : "";
    for (const int c : order) text.append(std::array{"X", "y", "Phase"}[c]).push_back(delimiter);
    std::vector<Triple> expected(1 + random() % 5);
    for (Triple& row : expected) {
      text += '\n';
      for (const int c : order) {
        row[c] = std::ldexp(std::normal_distribution<>()(random), static_cast<int>(random() % 80) - 40);
        text.append(to_toml(row[c])).push_back(delimiter);
      }
    }
    if (delimiter != ',' && random() % 2 == 0) std::ranges::replace(text, '.', ',');
    ASSERT_EQ(roots_in(text), expected) << text;
  }
}

TEST(RootsTable, EachMistakeIsOneProblemAtItsLine) {
  const Cases cases{
      {"1,2\n3,4", "t:1: there is no header"},
      {"x,phase\n1,2", "t:1: column y is missing"},
      {"x,y,X\n1,2,3", "more than once"},
      {"x,y,freq\n1,2,3", "did you mean frequency?"},
      {"x,y,phase_deg\n1,2,3", "did you mean phase?"},
      {"x,y,direction (rad)\n1,2,3", "convert it to degrees"},
      {"x,y\n\n", "no rows"},
      {"x,y\n1,2\n3,4\n1,2.0", "t:4: the root (1, 2) is already on line 2"},
      {"x,y,z\n1,2,1\n1,2,2", "t:2: z is 1"},
      {"x,y,frequency\n1,2,0", "t:2: frequency must be above 0"},
      {"x,y\n1,nan", "t:2: y must be a finite number"},
      {"x,y\n1,1e999", "t:2: y must be a finite number"},
      {"x,y\n1,2\n#N/A,1", "t:3: x must be a finite number"},
      {"x,y\n,2", "an empty cell"},
      {"x,y\n1,5,2,5", "write decimals with a point"},
      {"id x y note\n1 2 3", "t:2: the row has 3 cells"},
      {"x,y,note\n1,2,\"a\n3,4,b", "t:2: a quote is unmatched"},
      {"x;y\n1,5;2\n1.250;3", "t:3: '1.250' and '1,5' on line 2 mix"},
      {"x;y\n1.250;3", "t:2: '1.250' is ambiguous"},
      {"x\ty\n1,250\t3", "t:2: '1,250' is ambiguous"},
  };
  for (const auto& [text, expected] : cases) {
    Problems problems;
    EXPECT_TRUE(parse_roots(text, {.frequency = 1}, unit_rod(), "t", problems).empty()) << text;
    EXPECT_TRUE(is_only(message_of(problems), expected)) << text;
  }
}

/// As a deck reads it.
std::vector<Centreline> parse_beat_table(const std::string& text, const std::string& source,
                                         Problems& problems) {
  BeatSettings beat;
  beat.type = BeatType::table;
  const std::optional<Recording> recording =
      read_recording({{source, {{DataItem::Kind::table, "", text}}}}, {}, problems);
  try {
    if (recording) measure_beat(*recording, 32, beat);
  } catch (const Error& error) {
    problems.add({source}, error.what());
  }
  return beat.table;
}

TEST(BeatTable, SortsWrapsAndTidiesItsShapes) {
  Problems problems;
  const auto table = parse_beat_table(
      "phase,x,z\n0.5,0,0\n0.5,1,1\n0.5,1,1\n0.5,1,2\n"
      "-0.25,0,0\n0,0,0\n-0.25,2,1\n0,3,1\n0.75,0,0\n0.75,2,1\n",
      "t", problems);
  ASSERT_EQ(table.size(), 3) << message_of(problems);
  EXPECT_EQ((Triple{table[0].phase, table[1].phase, table[2].phase}), (Triple{0, 0.5, 0.75}));
  EXPECT_EQ(table[1].points, (std::vector<Triple>{{0, 0, 0}, {1, 0, 1}, {1, 0, 2}}));
  EXPECT_EQ(table[2].points, (std::vector<Triple>{{0, 0, 0}, {2, 0, 1}}));
}

TEST(BeatTable, EachMistakeIsOneProblemAtItsLine) {
  const std::string two_shapes = "phase,x,z\n0,0,0\n0,0,1\n0.5,0,0\n0.5,1,1\n";
  const Cases cases{
      {"", "at least 3 distinct phases of two points or more, not 2"},
      {"1,0,0\n1,0,1", "at least 3 distinct phases of two points or more, not 2"},
      {"90,0,0\n90,0,1", "phase runs from 0 to 90"},
      {"0.7,0,0\n0.7,0,0", "t:6: phase 0.7 has only one distinct point"},
      {"0,0,0\n0,0,1", "t:6: phase 0 returns to its base"},
      {"0.7,0,0\n0.7,0,one", "t:7: z must be"},
      {"0.7,-1e308,0\n0.7,1e308,0", "overflows"},
  };
  for (const auto& [rows, expected] : cases) {
    Problems problems;
    EXPECT_TRUE(parse_beat_table(two_shapes + rows, "t", problems).empty()) << rows;
    EXPECT_TRUE(is_only(message_of(problems), expected)) << rows;
  }
}

}  // namespace
}  // namespace metachron::deck
