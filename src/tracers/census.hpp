#pragma once

#include <deque>

#include "measure/mean_flows.hpp"
#include "parallel/ranks.hpp"
#include "simulation/observer.hpp"
#include "tracers/supply.hpp"

namespace metachron {

/// The tracers' statistics. Rates are those of the later half of the run so far, in whole beats, which leaves
/// out the start and the to and fro of a stroke. Errors are one standard deviation.
class Census {
 public:
  /// Both must outlive it. Without an endless supply, the second is null.
  Census(const Problem& problem, const Supply* supply);

  /// This rank's tracers, from the number `first` on.
  struct Tracers {
    Index first;
    std::span<const Triple> starts, places;
    std::span<const double> fates;
  };
  /// Collective. After each step, which was of this length.
  void count(const Ranks& ranks, const Tracers& tracers, double time, double step);

  std::vector<std::string> names() const;
  Figures figures() const;
  /// These are empty unless a figure is still far from its limit: the Sherwood number, or a diffusivity. The
  /// second has none in many a run that is about something else.
  std::string warning() const;
  std::string note() const;

  void save(StateParts& parts) const;
  void resume(const StateParts& parts);

 private:
  /// The errors of the motion come from the scatter between so many groups of tracers.
  static constexpr int groups = 64;
  /// A tally is one list of numbers. Each group has its size, and its sums of displacements and of their
  /// squares. The counts of the fates follow, from that of the waiting on.
  enum Entry { when, exposure, first_group, per_group = 7, first_fate = first_group + groups * per_group };
  using Tally = std::vector<double>;

  /// The two between which rates are taken.
  std::pair<const Tally&, const Tally&> window() const;
  Figures motion(const Tally& first, const Tally& last) const;
  void add_captures(Figures& figures) const;
  double share_free(const Tally& tally) const;

  const TracerSettings& tracers_;
  const Supply* supply_;
  double period_;
  Tally now_, last_beat_;
  std::deque<Tally> earlier_;  ///< some of those at whole beats. The first is the last before half time
};

}  // namespace metachron
