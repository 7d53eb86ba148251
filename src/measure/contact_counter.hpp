#pragma once

#include "carpet/extent.hpp"
#include "measure/crossings.hpp"
#include "output/instrument.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// Without contact, nothing keeps rods apart or off the wall and the bodies. This counts those that touch a
/// solid, or another rod, and warns the first time that it sees either.
///
/// Where rods do not feel each other, searching a large carpet for crossings would cost as much as many
/// steps. There it searches a patch, and another one at each frame.
class ContactCounter : public Instrument {
 public:
  using Warn = std::function<void(const std::string&)>;
  /// Where the warnings send the user for more.
  enum class Counts { in_series, nowhere };

  ContactCounter(const Problem& problem, const Carpet& carpet, Warn warn, Counts counts = Counts::in_series);

  bool has_wall() const { return has_wall_ || has_bodies_; }

  std::vector<std::string> columns() const override { return {"rods_on_wall", "rods_crossing"}; }
  std::vector<FrameArray> measure(const RodSource& rods, double time) override;
  void note(Index local, const RodSample& rod) override;
  void conclude(Series& series, double time) override;

  /// When the rods should pause to be looked at, on their way from one stop to the next, if they have reached
  /// `time`. That is `stop` itself unless the frames are too few to show the beat. Fixed steps stay as they
  /// are.
  double next_look(double last_stop, double time, double stop) const;

  /// Collective. Looks between the frames, where they are far apart, for the sake of the warnings alone.
  void look(const RodSource& rods, double time);
  /// The same, however recent the last look.
  void inspect(const RodSource& rods, double time);

 private:
  /// This rank's rods that touch something.
  struct Tally {
    double count = 0;
    double first = infinity;  ///< the lowest of their numbers

    void add(Index number);
  };

  void follow_bodies(const RodSource& rods);
  void choose_patch(double time);
  bool is_on_wall(const RodSample& rod, const Variation& variation) const;
  void watch(Index local, const RodSample& rod);
  Tally count_crossing();
  std::string name_rods(const Tally& tally) const;
  void warn_of_wall(const std::string& rods, double time);
  void warn_of_crossing(const std::string& rods, double time);

  const Carpet& carpet_;
  Warn warn_;
  Counts counts_;
  CarpetExtent extent_;
  bool has_wall_;
  bool has_bodies_;
  Bodies first_bodies_;
  const Bodies* bodies_ = nullptr;  ///< during a look
  bool searches_all_;
  std::vector<double> wall_radii_;  ///< of the deck's rod's segments
  double segment_length_;
  double look_interval_;
  bool pauses_;
  std::optional<double> fixed_step_;
  CrossingSearch search_;

  Rectangle patch_;
  std::vector<Index> watched_;  ///< the numbers of the rods in the search
  Tally on_wall_;
  double last_look_ = 0;
  bool warned_of_wall_ = false, warned_of_crossing_ = false;
};

}  // namespace metachron
