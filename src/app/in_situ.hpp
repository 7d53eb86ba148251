#pragma once

#include <memory>

#include "app/log.hpp"
#include "deck/deck.hpp"
#include "output/directory.hpp"
#include "simulation/observer.hpp"

namespace metachron {

class Carpet;
class FlowMeter;
class TracerMeter;

/// Null if the deck does not measure the flow.
struct FlowMeters {
  FlowMeter* flow;
  const TracerMeter* tracers;
};

/// Collective. The observer that feeds the deck's Catalyst pipeline, or null if there is none.
/// It writes nothing before `start`, and throws SharedError if something that it needs is missing.
std::unique_ptr<Observer> make_in_situ(const Deck& deck, const Carpet& carpet,
                                       const std::vector<TermField>& term_fields, const FlowMeters& meters,
                                       OutputDirectory& directory, Log& log);

}  // namespace metachron
