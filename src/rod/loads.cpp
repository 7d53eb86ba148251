#include "rod/loads.hpp"

#include <algorithm>

#include "support/triples.hpp"

namespace metachron {

void LoadScale::add(const LoadScale& other) {
  using namespace triples;
  body_force = body_force + other.body_force;
  tip_force = tip_force + other.tip_force;
  tip_moment = tip_moment + other.tip_moment;
  follower_force += other.follower_force;
  follower_density += other.follower_density;
  time = std::min(time, other.time);
  shear_rate = shear_rate + other.shear_rate;
  flow = flow + other.flow;
  is_any_way = is_any_way || other.is_any_way;
}

}  // namespace metachron
