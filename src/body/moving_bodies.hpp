#pragma once

#include "body/body.hpp"
#include "body/track.hpp"

namespace metachron {

/// All bodies of a run in which some are free, at the end of the last step. It is the same on all ranks.
struct MovingBodies {
  struct State {
    SixVector motion{};  ///< the velocity of the centre, and the spin
    SixVector change{};  ///< the shift and the turn over the last step
    Triple whole_turn{};
  };

  Waypoint waypoint(int body) const { return {time, bodies.all[body].placement(), states[body].whole_turn}; }
  LastBeats last_beats(int body) const {
    return tracks[body].last_beats(waypoint(body), states[body].motion);
  }

  double time = 0;
  Bodies bodies;
  std::vector<State> states;
  std::vector<Track> tracks;
  std::vector<Index> rods;  ///< how many stand on each
};

}  // namespace metachron
