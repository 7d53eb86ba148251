#include "app/in_situ.hpp"

#include "insitu/body_channel.hpp"
#include "insitu/cilia_channel.hpp"
#include "insitu/flow_channels.hpp"
#include "insitu/in_situ_observer.hpp"

namespace metachron {

std::unique_ptr<Observer> make_in_situ(const Deck& deck, const Carpet& carpet,
                                       const std::vector<TermField>& term_fields, const FlowMeters& meters,
                                       OutputDirectory& directory, Log& log) {
  if (deck.catalyst.script.empty()) return nullptr;
  InSituObserver::Sources channels;
  const double frequency = deck.beat.type == BeatType::none ? 0 : carpet.highest_frequency();
  channels.push_back(
      std::make_unique<CiliaChannel>(carpet, deck.rod, frequency, has_base_loads(deck), term_fields));
  channels.push_back(
      std::make_unique<BodyChannel>(deck.bodies, deck.fluid.wall, carpet.ranks(), meters.flow));
  if (deck.fluid.grid[0] > 0) channels.push_back(std::make_unique<FlowChannel>(*meters.flow, carpet.ranks()));
  if (meters.flow != nullptr && meters.flow->wall().size() > 0)
    channels.push_back(std::make_unique<WallChannel>(*meters.flow, carpet.ranks()));
  if (deck.fluid.tracers.count() > 0) channels.push_back(std::make_unique<TracerChannel>(*meters.tracers));

  return std::make_unique<InSituObserver>(carpet.ranks(), deck.catalyst.script,
                                          Cadence(deck.catalyst.interval, deck.time.end), std::move(channels),
                                          directory, [&log](const std::string& text) { log.warn(text); });
}

}  // namespace metachron
