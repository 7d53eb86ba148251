#include "app/reduced_notes.hpp"

namespace metachron {

std::vector<std::pair<std::string, std::string>> reduced_values(const Deck& /*deck*/) {
  return {};
}

std::vector<std::string> reduced_warnings(const Deck& /*deck*/) {
  return {};
}

}  // namespace metachron
