#pragma once

#include "app/converge/estimates.hpp"
#include "app/converge/trials.hpp"

namespace metachron {

/// What a study has learnt about one key of the deck.
struct Finding {
  std::string key;
  double in_deck = 0, finest = 0;
  double advised = 0;   ///< the cheapest value that is good enough for every mean
  Figures bias;         ///< by how much the deck's value leaves each mean off
  Figures error;        ///< what this key still adds to the error of each
  std::string failure;  ///< of a refinement that was needed
};

struct Conclusion {
  std::map<std::string, Estimate> means;
  Figures scales, scatter;
  std::vector<Finding> findings;
};

/// The deck's slowest beat, and how many of them it asks for.
struct Pace {
  double period;
  int periods;

  /// A motion that creeps toward its limit is followed this long, and one that scatters an eighth as long.
  int most_periods() const { return std::max(256, periods); }
};

/// Collective. Finds the deck's means in the limit of many beats, short steps, many segments and tight
/// solves, to about `accuracy` of their scales. It refines one key at a time, the dearest last, and takes
/// their errors to add up.
Conclusion study_deck(const Deck& deck, const Pace& pace, double accuracy, Trials& trials);

}  // namespace metachron
