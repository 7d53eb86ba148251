#include "body/track.hpp"

#include <bit>

#include "rod/totals.hpp"

namespace metachron {

Track::Track(int marks_per_beat)
    : marks_per_beat_(marks_per_beat),
      numbers_(marks_per_beat > 0 ? place_of(Index{2} * marks_per_beat) + per_mark : 0) {}

/// Within the step, the body follows BDF2's parabola.
void Track::add_step(const Waypoint& end, double length, const SixVector& change, const SixVector& motion,
                     double cycles) {
  const double gain = cycles - this->cycles();
  if (numbers_.empty() || !(gain > 0)) return;
  for (double& mark = numbers_[passed]; mark / marks_per_beat_ < cycles; ++mark) {
    const double back = std::min((cycles - mark / marks_per_beat_) / gain, 1.0);
    Waypoint point = end.ahead(1, motion.times((back * back - back) * length).plus(-back * back, change));
    point.time = end.time - back * length;
    std::ranges::copy(std::bit_cast<std::array<double, per_mark>>(point),
                      &numbers_[place_of(static_cast<Index>(mark))]);
  }
  numbers_[reached] = cycles;
  numbers_[pace] = gain / length;
}

LastBeats Track::last_beats(const Waypoint& now, const SixVector& motion) const {
  LastBeats beats;
  if (numbers_.empty() || numbers_[pace] == 0) return beats;
  const double missing = numbers_[passed] / marks_per_beat_ - numbers_[reached];
  const bool nearly = missing < TotalsLayout::near_miss;
  Index mark = static_cast<Index>(numbers_[passed]) - (nearly ? 0 : 1);
  for (std::size_t back = 0; back < beats.size() && mark >= 0; ++back, mark -= marks_per_beat_) {
    std::array<double, per_mark> stored{};
    std::copy_n(&numbers_[place_of(mark)], per_mark, stored.begin());
    beats[back] =
        back == 0 && nearly ? now.ahead(missing / numbers_[pace], motion) : std::bit_cast<Waypoint>(stored);
  }
  return beats;
}

}  // namespace metachron
