#pragma once

#include "app/command_line.hpp"
#include "output/recorder.hpp"

namespace metachron {

/// A deck, and what follows from it before anything is built or written.
struct Plan {
  Deck deck;
  Recorder::Settings recording{Cadence(1, 1), 0, {}};
  double least_ranks = 1;  ///< for PETSc's indices
  double bytes_per_rank = 0;
  double checkpoint_bytes = 0;
  double disk_bytes = 0;
};

/// Collective. Reads the deck that the request names.
Plan make_plan(const Request& request, const Ranks& ranks);

}  // namespace metachron
