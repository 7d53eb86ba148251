#pragma once

#include "insitu/pipeline.hpp"
#include "parallel/ranks.hpp"

namespace metachron {

/// Collective. Loads the Catalyst plugin and starts ParaView, or throws SharedError (bad_input).
std::unique_ptr<Pipeline> open_pipeline(const Ranks& ranks);

}  // namespace metachron
