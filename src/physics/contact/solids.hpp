#pragma once

#include "physics/contact/rod_pair.hpp"

namespace metachron {

/// Appends the contacts of one rod with the wall, any ceiling, and the bodies.
Closeness add_wall_contacts(const Paths& paths, std::span<const Triple> aim, const GapRule& rule, Index rod,
                            std::vector<Contact>& contacts);

}  // namespace metachron
