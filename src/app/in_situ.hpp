#pragma once

#include <memory>

#include "app/log.hpp"
#include "deck/deck.hpp"
#include "output/directory.hpp"
#include "simulation/observer.hpp"

namespace metachron {

class Carpet;
class FlowMeter;

/// Collective. The observer that feeds the deck's Catalyst pipeline, or null if there is none.
/// It writes nothing before `start`, and throws SharedError if something that it needs is missing.
/// `flow` is null if the deck measures none.
std::unique_ptr<Observer> make_in_situ(const Deck& deck, const Carpet& carpet,
                                       const std::vector<TermField>& term_fields, FlowMeter* flow,
                                       OutputDirectory& directory, Log& log);

}  // namespace metachron
