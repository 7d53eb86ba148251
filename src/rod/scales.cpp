#include "rod/scales.hpp"

#include <algorithm>
#include <cmath>

#include "support/triples.hpp"

namespace metachron {
namespace {

/// The second moment, about a joint, of something spread evenly along each segment beyond it.
class SecondMoment {
 public:
  /// Moves one segment toward the base.
  double add(double amount) {
    second_ += 2 * first_ + total_ + amount / 3;
    first_ += total_ + amount / 2;
    total_ += amount;
    return second_;
  }

 private:
  double total_ = 0, first_ = 0, second_ = 0;
};

double stroke_of(const Chain& chain) {
  std::vector<double> squared_amplitude(chain.segments());
  for (int component = 0; component < 3; ++component) {
    for (int term = 1; term < chain.beat.terms(); ++term) {
      double slope = 0, deflection = 0;
      for (int j = 0; j < chain.segments(); ++j) {
        slope += chain.beat.row(component, term)[j];
        deflection += slope;
        squared_amplitude[j] += deflection * deflection;
      }
    }
  }
  return 2 * std::sqrt(std::ranges::max(squared_amplitude)) / chain.segments();
}

}  // namespace

double Scales::Mode::time(double stiffening) const {
  return std::max(relaxing / stiffening, swinging / std::sqrt(stiffening));
}

double Scales::Mode::memory() const {
  return swinging > 0 ? relaxing + 2 * swinging * swinging / relaxing : relaxing;
}

Scales::Scales(const Chain& chain) : stroke(stroke_of(chain)) {
  using triples::dot;
  const auto size = [](const Triple& v) { return std::sqrt(dot(v, v)); };
  const LoadScale& loads = chain.load_scale;
  SecondMoment drag, mass;
  double spin_drag = 0, rotary_inertia = 0, bending_creep = 0, twisting_creep = 0, compliance = 0;
  for (int j = chain.segments() - 1; j >= 0; --j) {
    const Link& link = chain.links[j];
    spin_drag += link.drag.spin;
    rotary_inertia += link.rotary_inertia;
    bending.relaxing += drag.add(link.drag.normal) / link.bending;
    if (const auto& motors = chain.motors) {
      const double friction = (motors->resting_friction() + motors->sliding_friction) * motors->motor_time;
      bending.relaxing += friction * (chain.segments() - j) / std::pow(chain.segments(), 2) / link.bending;
    }
    bending.swinging += (mass.add(link.mass) + rotary_inertia) / link.bending;
    twisting.relaxing += spin_drag / link.twisting;
    twisting.swinging += 2 * rotary_inertia / link.twisting;
    bending_creep = std::max(bending_creep, link.viscosity / link.bending);
    twisting_creep = std::max(twisting_creep, link.viscosity / link.twisting);
  }
  bending = {bending.relaxing + bending_creep, std::sqrt(bending.swinging)};
  twisting = {twisting.relaxing + twisting_creep, std::sqrt(twisting.swinging)};

  // A force on a segment acts through the compliance of all joints before it.
  double lever = 0;
  for (int j = 0; j < chain.segments(); ++j) {
    compliance += 1 / chain.links[j].bending;
    const double middle = lever + compliance / 2;
    fixed_force += size(loads.body_force) * middle;
    follower_force += std::abs(loads.follower_density) * middle;
    shear += chain.links[j].drag.normal * size(chain.shear()) * (j + 0.5) * middle;
    lever += compliance;
  }
  fixed_force += size(loads.tip_force) * lever;
  follower_force += std::abs(loads.follower_force) * lever;
  tip_moment = size(loads.tip_moment) * compliance;
}

}  // namespace metachron
