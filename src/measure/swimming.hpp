#pragma once

#include "carpet/carpet.hpp"
#include "measure/mean_flows.hpp"

namespace metachron {

/// What one beat did to a swimmer. That is a screw motion, and a swimmer that repeats it follows a helix.
struct Swim {
  Swim() = default;
  Swim(const Waypoint& earlier, const Waypoint& later);

  Triple velocity{}, spin{};  ///< the shift and the turn, over the beat's time
  /// Zeros if the path is as good as straight. A right-handed helix has a positive pitch.
  double helix_radius = 0, helix_pitch = 0;
  double power = 0;       ///< of its rods
  double efficiency = 0;  ///< the power that would drag it so fast, over that
};

/// The last beats of the free bodies and the free rods. The members that are given rods are collective.
class Swimming {
 public:
  /// Both must outlive it.
  Swimming(const Physics& physics, const Carpet& carpet) : physics_(physics), carpet_(carpet) {}

  /// The means over all swimmers, or over all particles if there is no swimmer, for the beat that lies so
  /// many `back`. Empty until each has made that beat.
  Figures means(const RodSource& rods, int back = 0) const;
  /// The sizes against which errors are judged, of the means that a steady swimmer repeats.
  Figures scales(const RodSource& rods) const;

  /// On the first rank: a CSV table with a row for each that has made a beat.
  std::string table(const RodSource& rods) const;

 private:
  struct Row {
    enum Kind { body, particle, rod } kind;
    Index number;
    double beat;
    Swim swim;
  };

  /// Of this rank's free rods, and on the first rank of the bodies. A beat that is missing has the length
  /// zero.
  std::vector<Row> own_rows(const RodSource& rods, int back) const;

  const Physics& physics_;
  const Carpet& carpet_;
};

}  // namespace metachron
