// rod.model = "reduced" on a carpet: the paper's schemes, for the steppers that run them.
#pragma once

#include <memory>

#include "paper/problem.hpp"
#include "steppers/baselines/dae.hpp"
#include "steppers/baselines/recurrence.hpp"
#include "steppers/problem.hpp"

namespace metachron {

paper::ReducedProblem reduced_problem(const Problem& problem);

/// Whether the closed form solves (1)–(4) under this drive, without reactions to hold (5) and (6).
/// Only then do the semi-analytic stepper and the purely numerical scheme approach the same motion.
bool needs_no_reactions(const paper::ReducedProblem& problem);

/// Stands one of the paper's rods on its root.
void place_reduced_rod(const paper::ReducedProblem& problem, const paper::RodSample& rod, const Root& root,
                       double time, RodSample& sample);

/// The paper's semi-analytic stepper, or for time.stepper = "explicit" its purely numerical scheme.
std::unique_ptr<baseline::Recurrence> make_reduced_recurrence(const Problem& problem);

/// (1)–(4) as one coupled system. Where the motion needs reactions, which that system lacks, it is the tempo
/// equation instead. So the implicit stepper always approaches what the semi-analytic one does.
std::unique_ptr<baseline::Dae> make_reduced_dae(const Problem& problem);

}  // namespace metachron
