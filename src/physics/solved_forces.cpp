#include "physics/solved_forces.hpp"

#include <algorithm>

#include "support/triples.hpp"

namespace metachron {

using namespace triples;

SolvedForces::SolvedForces(Index rods, int segments)
    : segments_(segments), forces_(rods * segments), midpoints_(forces_.size()), powers_(rods) {}

std::span<double> SolvedForces::forces_of(Index local) {
  return flattened(forces().subspan(local * segments_, segments_));
}

void SolvedForces::start(const RodSource& rods) {
  RodSample rod(segments_);
  for (Index local = 0; local < std::ssize(powers_); ++local) {
    rods.sample(local, rod);
    for (int j = 0; j < segments_; ++j) midpoints_[local * segments_ + j] = rod.force_position(j);
  }
}

void SolvedForces::commit(std::vector<Triple>& midpoints, std::span<const Triple> velocities) {
  std::swap(midpoints, midpoints_);
  for (Index local = 0, i = 0; local < std::ssize(powers_); ++local) {
    double power = 0;
    for (int j = 0; j < segments_; ++j, ++i) power += dot(forces_[i], velocities[i]);
    powers_[local] = power;
  }
}

/// The force is given as solved: in a dense carpet it is a small difference of large velocities.
void SolvedForces::sample(Index local, RodSample& rod) const {
  const Triple* solved = &forces_[local * segments_];
  for (int j = 0; j < segments_; ++j) {
    const Triple velocity = 0.5 * (rod.velocity[j] + rod.velocity[j + 1]);
    rod.power += (powers_[local] ? 0 : dot(solved[j], velocity)) - dot(rod.force[j], velocity);
    const Triple midpoint = between(rod.position[j], rod.position[j + 1], 0.5);
    rod.add_load(midpoint, rod.force[j]);
    rod.add_load(powers_[local] ? midpoints_[local * segments_ + j] : midpoint, -1 * solved[j]);
    rod.force[j] = solved[j];
  }
  if (!powers_[local]) return;
  rod.power += *powers_[local];
  rod.solved_midpoints.assign(&midpoints_[local * segments_], &midpoints_[local * segments_] + segments_);
}

TermField SolvedForces::field() const {
  return {"force_position", 3, [this](Index local, std::span<double> row) {
            std::copy_n(midpoints_[local * segments_].data(), row.size(), row.begin());
          }};
}

std::vector<TermState> SolvedForces::states() {
  const auto midpoints_of = [this](Index local) {
    return flattened(midpoints().subspan(local * segments_, segments_));
  };
  const auto save_instant = [this, midpoints_of](Index local, std::span<double> row) {
    row[0] = powers_[local] ? 1 : 0;
    row[1] = powers_[local].value_or(0);
    std::ranges::copy(midpoints_of(local), row.begin() + 2);
  };
  const auto load_instant = [this, midpoints_of](Index local, std::span<const double> row) {
    powers_[local] = row[0] > 0 ? std::optional(row[1]) : std::nullopt;
    std::ranges::copy(row.subspan(2), midpoints_of(local).begin());
  };
  return {{"flow_instant", 2 + Index{3} * segments_, save_instant, load_instant},
          state_of_arrays("flow_force", Index{3} * segments_, {flattened(forces())})};
}

}  // namespace metachron
