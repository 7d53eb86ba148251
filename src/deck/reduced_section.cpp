#include "deck/sections.hpp"

namespace metachron::deck {

void read_reduced(Reader& /*reader*/, Deck& /*deck*/) {}

void check_baseline(Reader& /*reader*/, const Deck& /*deck*/) {}

}  // namespace metachron::deck
