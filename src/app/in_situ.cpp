#include "app/in_situ.hpp"

namespace metachron {

std::unique_ptr<Observer> make_in_situ(const Deck& /*deck*/, const Carpet& /*carpet*/,
                                       OutputDirectory& /*directory*/, Log& /*log*/) {
  return nullptr;
}

}  // namespace metachron
