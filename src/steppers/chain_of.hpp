#pragma once

#include "physics/physics.hpp"
#include "rod/chain.hpp"

namespace metachron {

LoadSet loads_of(const Physics& physics);
Chain chain_of(const Physics& physics);
Chain chain_of(const Physics& physics, LoadSet loads);

}  // namespace metachron
