// The keys of beat.type = "motor", and the defaults that follow from them.
#include "deck/keys/section.hpp"
#include "deck/sections.hpp"
#include "steppers/lone_beat.hpp"

namespace metachron::deck {
namespace {

constexpr double flaw_for_motors = 1e-3;

void choose_start(Reader& reader, Deck& deck) {
  const auto is_given = [&](const char* name) { return reader.document().find(name) != nullptr; };
  const BeatSettings& beat = deck.beat;
  const char* phases = beat.random_phase                      ? "beat.random_phase"
                       : beat.phase_lag != Pair{}             ? "beat.phase_lag"
                       : !beat.phase_by_place.equals(0)       ? "beat.phase"
                       : deck.carpet.table.summary.has_phases ? "carpet.file"
                                                              : nullptr;
  if (phases != nullptr && !is_given("rod.start")) {
    deck.rod.start = RodStart::beating;
    reader.record("rod.start", to_toml(std::string("beating")));
  } else if (phases != nullptr && deck.rod.start != RodStart::beating) {
    reader.conflict({"rod.start", phases},
                    std::string("rods with motors take the phases of ") + phases +
                        " only with rod.start = \"beating\"; choose that, or remove the phases");
  }
  if (is_given("rod.flaw") || deck.rod.start == RodStart::given || deck.rod.model == RodModel::reduced)
    return;
  deck.rod.flaw = flaw_for_motors;
  reader.record("rod.flaw", to_toml(flaw_for_motors));
}

}  // namespace

Motors read_motors(Section keys) {
  constexpr Range dimensionless{0, 1e9};
  Motors motors;
  motors.activity = keys.real("activity", motors.activity, dimensionless);
  motors.sliding_stiffness = keys.real("sliding_stiffness", motors.sliding_stiffness, dimensionless);
  motors.sliding_friction = keys.real("sliding_friction", motors.sliding_friction, dimensionless);
  motors.duty_ratio = keys.real("duty_ratio", motors.duty_ratio, {1e-6, 1});
  motors.speed_ratio = keys.real("speed_ratio", motors.speed_ratio, {1e-6, 1e6});
  motors.force_ratio = keys.real("force_ratio", motors.force_ratio, {0, 20});
  motors.motor_time = keys.real("motor_time", motors.motor_time, {1e-30, 1e30});
  return motors;
}

void check_motors(Reader& reader, Deck& deck) {
  if (!deck.beat.has_motors()) {
    if (deck.rod.start != RodStart::beating) return;
    if (!reader.superseded("rod.start", "beat.type")) {
      return reader.conflict(
          {"rod.start", "beat.type"},
          "rod.start = \"beating\" applies only to beat.type = \"motor\"; use \"preferred\"");
    }
    deck.rod.start = RodStart::preferred;
    return reader.record("rod.start", to_toml(std::string("preferred")));
  }
  const RootSummary& table = deck.carpet.table.summary;
  if (table.count > 0 && (table.lowest_frequency != 1 || table.highest_frequency != 1)) {
    reader.conflict(
        {"carpet.file", "beat.type"},
        "carpet.file has a frequency column, but rods with motors find their own; remove the column, "
        "and use beat.frequency_spread or the column amplitude to make them differ");
  }
  choose_start(reader, deck);
}

void foresee_beat(Reader& reader, Deck& deck) {
  if (!deck.beat.has_motors() || !reader.is_sound()) return;
  LoneBeat lone = find_lone_beat(deck, deck.rod.start == RodStart::beating);
  deck.beat.frequency = lone.frequency;
  deck.beat.is_frequency_expected = true;
  deck.beat.cycle = std::move(lone.cycle);
}

}  // namespace metachron::deck
