#include "deck/sections.hpp"

namespace metachron::deck {

CatalystSettings read_catalyst(Reader& /*reader*/, const Deck& /*deck*/) {
  return {};
}

}  // namespace metachron::deck
