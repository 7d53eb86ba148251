#include "measure/swimming.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "parallel/rank_tree.hpp"
#include "physics/fluid/drag.hpp"

namespace metachron {
namespace {

using namespace triples;

/// In radians a beat. Below this, the errors of the steps would set the helix.
constexpr double least_turn_of_helix = 0.01;

constexpr std::array swim_names{"mean_speed", "mean_velocity_x", "mean_velocity_y", "mean_velocity_z",
                                "mean_spin",  "helix_radius",    "helix_pitch",     "swimming_efficiency"};

std::array<double, swim_names.size()> values_of(const Swim& swim) {
  return {length_of(swim.velocity), swim.velocity[0],  swim.velocity[1], swim.velocity[2],
          length_of(swim.spin),     swim.helix_radius, swim.helix_pitch, swim.efficiency};
}

/// Of the straight rod, along itself.
double drag_of_rod(const Physics& physics, const Variation& variation) {
  const RodSettings rod = physics.rod.varied(variation);
  double drag = 0;
  for (const Drag& segment : surroundings(physics.fluid, rod).drag)
    drag += segment.tangential * rod.length / rod.segments;
  return drag;
}

}  // namespace

/// The two orientations leave whole turns open, and the integral of the spin tells how many there were.
Swim::Swim(const Waypoint& earlier, const Waypoint& later) {
  const double beat = later.time - earlier.time;
  const Triple shift = later.place.position - earlier.place.position,
               spun = later.whole_turn - earlier.whole_turn;
  const Triple least = (later.place.orientation * earlier.place.orientation.inverse()).turn();
  const Triple along = length_of(least) < least_turn_of_helix && length_of(spun) > pi ? spun : least;
  velocity = (1 / beat) * shift;
  if (along == Triple{}) return;
  const Triple axis = normalised(along);
  const double angle = dot(least, axis) + two_pi * std::round(dot(spun - least, axis) / two_pi);
  spin = (angle / beat) * axis;
  if (std::abs(angle) < least_turn_of_helix) return;
  helix_pitch = two_pi * dot(shift, axis) / angle;
  helix_radius = length_of(shift - dot(shift, axis) * axis) /
                 std::max(2 * std::abs(std::sin(angle / 2)), least_turn_of_helix);
}

std::vector<Swimming::Row> Swimming::own_rows(const RodSource& rods, int back) const {
  std::vector<Row> rows;
  const auto add = [&](Row::Kind kind, Index number, const LastBeats& beats, double power,
                       const auto& drag_along) {
    Row& row = rows.emplace_back(Row{kind, number, 0, {}});
    if (!beats[back] || !beats[back + 1]) return;
    row.beat = beats[back]->time - beats[back + 1]->time;
    row.swim = Swim(*beats[back + 1], *beats[back]);
    row.swim.power = power;
    const Triple own = beats[back]->place.orientation.inverse()(row.swim.velocity);
    if (power > 0) row.swim.efficiency = dot(own, drag_along(own)) / power;
  };
  const MovingBodies* moving = rods.moving_bodies();
  std::vector<double> powers(moving != nullptr ? moving->bodies.size() : 0);
  Index local = 0;
  carpet_.ranks().together([&] {
    rods.read_totals([&](const TotalsView& totals) {
      const Root& root = carpet_.root(local);
      const double power =
          (back == 0 ? totals.last_beat() : totals.beat_before()).value_or(Totals{})[Totals::work];
      if (moving != nullptr && root.body >= 0) powers[static_cast<int>(root.body)] += power;
      if (physics_.rod.base == RodBase::free) {
        add(Row::rod, carpet_.numbers()[local], rods.last_beats(local), power,
            [&](const Triple& velocity) { return drag_of_rod(physics_, root.variation) * velocity; });
      }
      ++local;
    });
  });
  carpet_.ranks().reduce(powers, MPI_SUM);
  for (int body = 0; carpet_.ranks().is_first() && body < std::ssize(powers); ++body) {
    const BodyDrive* drive = moving->bodies.all[body].drive();
    if (drive == nullptr) continue;
    add(moving->rods[body] > 0 ? Row::body : Row::particle, body, moving->last_beats(body), powers[body],
        [&](const Triple& velocity) {
          return physics_.fluid.viscosity * (drive->resistance.drag * SixVector{velocity, {}}).linear;
        });
  }
  return rows;
}

Figures Swimming::means(const RodSource& rods, int back) const {
  if (!physics_.travels()) return {};
  const bool has_swimmers = physics_.base() == RodBase::free || physics_.base() == RodBase::carried;
  // Then come the number of swimmers, and of those that lack the beat.
  std::array<double, swim_names.size() + 2> sums{};
  for (const Row& row : own_rows(rods, back)) {
    if (has_swimmers && row.kind == Row::particle) continue;
    const auto values = values_of(row.swim);
    for (std::size_t i = 0; i < values.size(); ++i) sums[i] += values[i];
    sums[swim_names.size() + (row.beat > 0 ? 0 : 1)] += 1;
  }
  carpet_.ranks().reduce(sums, MPI_SUM);
  const double count = sums[swim_names.size()];
  Figures means;
  for (std::size_t i = 0; count > 0 && sums.back() == 0 && i < swim_names.size(); ++i)
    means[swim_names[i]] = sums[i] / count;
  if (!has_swimmers) means.erase("swimming_efficiency");
  return means;
}

/// A speed is a small remainder of two strokes, and a spin even more so.
Figures Swimming::scales(const RodSource& rods) const {
  constexpr double least_lengths = 0.01, least_radians = 0.2;  // in a beat
  const Figures now = means(rods);
  if (now.empty()) return {};
  double beat = 0;
  for (const Row& row : own_rows(rods, 0)) beat = std::max(beat, row.beat);
  beat = carpet_.ranks().max(beat);
  const double length = physics_.rod.length, speed = now.at("mean_speed");
  Figures scales{{"mean_speed", std::max(speed, least_lengths * length / beat)},
                 {"mean_spin", std::max(now.at("mean_spin"), least_radians / beat)}};
  if (now.contains("swimming_efficiency") && speed > 0)
    scales["swimming_efficiency"] =
        now.at("swimming_efficiency") * scales["mean_speed"] / speed * scales["mean_speed"] / speed;
  // A helix is known only as well as the spin is.
  if (now.at("mean_spin") * beat < least_radians / 4) return scales;
  const double looseness = scales["mean_spin"] / now.at("mean_spin");
  const double turn_length = std::hypot(two_pi * now.at("helix_radius"), now.at("helix_pitch"));
  scales["helix_pitch"] = looseness * std::max(turn_length, length);
  scales["helix_radius"] = looseness * std::max(turn_length / two_pi, length / 10);
  return scales;
}

std::string Swimming::table(const RodSource& rods) const {
  struct Letter {
    int to, from;
    Row row;
  };
  std::vector<Letter> letters;
  for (const Row& row : own_rows(rods, 0)) {
    if (row.beat > 0) letters.push_back({0, carpet_.ranks().rank(), row});
  }
  letters = RankTree(carpet_.ranks()).deliver(std::move(letters));
  std::ranges::sort(letters, {},
                    [](const Letter& each) { return std::pair(each.row.kind == Row::rod, each.row.number); });
  std::string text = fmt::format("kind,number,beat,{},mean_spin_x,mean_spin_y,mean_spin_z,mean_power\n",
                                 fmt::join(swim_names, ","));
  for (const auto& [to, from, row] : letters) {
    text += fmt::format("{},{},{},{},{},{}\n", row.kind == Row::rod ? "rod" : "body", row.number, row.beat,
                        fmt::join(values_of(row.swim), ","), fmt::join(row.swim.spin, ","), row.swim.power);
  }
  return text;
}

}  // namespace metachron
