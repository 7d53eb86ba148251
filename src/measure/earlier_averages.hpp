// The averages in checkpoints of formats 3 and 4 that hold no totals, as those of release 14cc1dd.
#pragma once

#include "output/checkpoint.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// Collective. Such a checkpoint may hold each rod's integrals at forty marks of its last beat. If they reach
/// up to its `time`, they become the rods' totals.
void migrate_averages(const Problem& problem, const Checkpoints& checkpoints, double time, RodSource& rods);

/// It also holds the carpet's means at the last frame, in this part. A large carpet has only those.
inline constexpr const char* earlier_averages_part = "beats";
std::optional<Totals> earlier_mean_rates(const Problem& problem, std::span<const double> part);

}  // namespace metachron
