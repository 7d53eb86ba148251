#include "physics/user_force_term.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>

#include "physics/coupled_rods.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

namespace {

constexpr int anderson_depth = 10, most_force_iterations = 40;
/// An iteration that leaves more of the residual than this shows that the force is stiff.
constexpr double slow_contraction = 0.3;

double largest_component(const Ranks& ranks, std::span<const Triple> values) {
  double largest = 0;
  for (const double value : flattened(values)) largest = std::max(largest, std::abs(value));
  return ranks.max(largest);
}

}  // namespace

UserForceTerm::UserForceTerm(const Carpet& carpet, const Physics& physics, double tolerance)
    : carpet_(carpet),
      forces_(physics.forces),
      segments_(physics.rod.segments),
      length_(physics.rod.length),
      tolerance_(tolerance),
      watches_plane_(physics.rod.model == RodModel::planar),
      anderson_(carpet.ranks(), anderson_depth) {
  for (auto* field : {&midpoints_, &guessed_velocities_, &positions_, &part_, &given_, &wanted_, &residual_})
    field->resize(carpet.local_rods() * segments_);
}

/// Its own fields, the impedance, and a few of Anderson's.
double UserForceTerm::bytes_per_rod(int segments) {
  constexpr int fields = 10 + 3 + 10;
  return static_cast<double>(fields * sizeof(Triple)) * segments;
}

void UserForceTerm::limit_steps(StepRule& rule) const {
  for (const UserForce& force : forces_) rule.allow_for_unknown_load(force.time_scale);
}

bool UserForceTerm::place(CoupledRods& rods) {
  last_try_ = rods.step().length;
  rods.sweep({.midpoints = midpoints_, .guessed_velocities = guessed_velocities_});
  return rods.are_finite();
}

void UserForceTerm::add(Index local, Column<double> exchange) const {
  for (Index j = 0, i = local * segments_; j < segments_; ++j, ++i) {
    exchange.set_triple(ExchangeLayout::force(j), exchange.triple(ExchangeLayout::force(j)) + given_[i]);
    if (impedances_.empty()) continue;
    Index row = ExchangeLayout::impedance(j);
    for (int a = 0; a < 3; ++a) {
      for (int b = a; b < 3; ++b) exchange[row++] += impedances_[i](a, b);
    }
  }
}

CouplingTerm::Turn UserForceTerm::solve(CoupledRods& rods, const Linearisation& /*other*/) {
  // Far below the run's error, and above the rounding of a force that was computed in single precision.
  const double accuracy = std::min(1e-2 * tolerance_, 1e-5);
  Misfit misfit = find_misfit(rods);
  if (!std::isfinite(misfit.force)) require_finite(rods.step().end);
  if (watches_plane_) warn_of_plane();
  if (misfit.residual <= accuracy * misfit.force) return {Solved::already};

  anderson_.restart();
  const std::vector<Triple> first = given_;
  std::vector<Triple> last_given;
  bool has_measured = false;
  for (int iteration = 0; iteration < most_force_iterations; ++iteration) {
    const double last_residual = misfit.residual;
    last_given = given_;
    anderson_.improve(flattened(std::span(given_)), flattened(std::span(residual_)));
    rods.note_change();
    misfit = find_misfit(rods);
    if (misfit.residual <= accuracy * misfit.force) return {Solved::now};
    if (misfit.residual < slow_contraction * last_residual) continue;

    if (!has_measured) {
      if (!(misfit.residual < last_residual)) {
        given_ = last_given;
        rods.note_change();
        find_misfit(rods);
      }
      measure_impedance(rods);
      has_measured = true;
      anderson_.restart();
      misfit = find_misfit(rods);
    }
    if (!std::isfinite(misfit.residual)) break;
  }
  given_ = first;
  impedances_.clear();
  rods.note_change();
  return {Solved::failed};
}

void UserForceTerm::commit(const CoupledRods& rods) {
  longest_step_ = std::max(longest_step_, rods.step().length);
  taken_ = wanted_;
}

void UserForceTerm::sample(Index local, RodSample& rod) const {
  using namespace triples;
  for (int j = 0; j < segments_ && !taken_.empty(); ++j) {
    const Triple chord = rod.position[j + 1] - rod.position[j];
    rod.add_load(rod.position[j] + 0.5 * chord, length_of(chord) * taken_[local * segments_ + j]);
  }
}

/// A rod that a jump in the force holds back would creep on forever, in ever shorter steps.
int UserForceTerm::retries(const StepRule& /*rule*/) const {
  constexpr double shortest_share = 1e-5;
  constexpr int most_cuts = 8;
  return last_try_ > shortest_share * longest_step_ ? most_cuts : 0;
}

void UserForceTerm::evaluate(const StepTimes& step, std::span<const Triple> velocities,
                             std::span<Triple> forces) {
  for (std::size_t i = 0; i < positions_.size(); ++i)
    positions_[i] = midpoints_[i] + step.beta * (velocities[i] - guessed_velocities_[i]);
  std::ranges::fill(forces, Triple{});
  for (const UserForce& force : forces_) {
    std::ranges::fill(part_, Triple{});
    carpet_.ranks().together([&] { force.function(step.end, positions_, velocities, part_); });
    for (std::size_t i = 0; i < part_.size(); ++i) forces[i] = forces[i] + part_[i];
  }
}

/// A motion that is not finite is not shown to the forces.
UserForceTerm::Misfit UserForceTerm::find_misfit(CoupledRods& rods) {
  rods.update();
  if (!rods.are_finite()) return {NAN, 0};
  evaluate(rods.step(), rods.velocities(), wanted_);
  Pair squares{};
  for (std::size_t i = 0; i < residual_.size(); ++i) {
    residual_[i] = wanted_[i] - given_[i];
    if (!impedances_.empty()) {
      const Triple lead = rods.velocities()[i] - guessed_velocities_[i];
      Eigen::Vector3d::Map(residual_[i].data()) += impedances_[i] * Eigen::Vector3d(lead.data());
    }
    squares[0] += dot(residual_[i], residual_[i]);
    squares[1] += dot(wanted_[i], wanted_[i]);
  }
  carpet_.ranks().reduce(squares, MPI_SUM);
  return {std::isfinite(squares[1]) ? std::sqrt(squares[0]) : NAN, std::sqrt(squares[1])};
}

/// By differences from `wanted_`. It keeps the part that resists, and sets p for a step of Newton's method.
void UserForceTerm::measure_impedance(CoupledRods& rods) {
  constexpr double relative_shift = 1e-4;
  const std::span<const Triple> velocities = rods.velocities();
  const double fastest = largest_component(carpet_.ranks(), velocities);
  const double shift = relative_shift * (fastest > 0 ? fastest : tolerance_ * length_ / rods.step().beta);
  impedances_.resize(given_.size());
  std::vector<Triple> shifted(velocities.begin(), velocities.end());
  for (int c = 0; c < 3; ++c) {
    for (Triple& velocity : shifted) velocity[c] += shift;
    evaluate(rods.step(), shifted, residual_);
    for (std::size_t i = 0; i < shifted.size(); ++i) {
      impedances_[i].col(c) = Eigen::Vector3d((wanted_[i] - residual_[i]).data()) / shift;
      shifted[i] = velocities[i];
    }
  }
  for (std::size_t i = 0; i < given_.size(); ++i) {
    Eigen::Matrix3d& impedance = impedances_[i];
    if (!impedance.allFinite()) impedance.setZero();
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> parts((impedance + impedance.transpose()) / 2);
    impedance = parts.eigenvectors() * parts.eigenvalues().cwiseMax(0).asDiagonal() *
                parts.eigenvectors().transpose();
    given_[i] = wanted_[i];
    const Triple lead = velocities[i] - guessed_velocities_[i];
    Eigen::Vector3d::Map(given_[i].data()) += impedance * Eigen::Vector3d(lead.data());
  }
  rods.note_change();
}

void UserForceTerm::require_finite(double time) const {
  carpet_.ranks().together([&] {
    for (Index i = 0; i < std::ssize(wanted_); ++i) {
      if (std::isfinite(dot(wanted_[i], wanted_[i]))) continue;
      throw Error(ExitCode::numerics,
                  fmt::format("an added force is not finite on segment {} of rod {} at t = {:.9g}. Check the "
                              "function that computes it.",
                              i % segments_, carpet_.numbers()[i / segments_], time));
    }
  });
}

void UserForceTerm::warn_of_plane() {
  Pair largest{};
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const Triple across = carpet_.root(local).base().axes.across;
    for (const Triple& force : std::span(wanted_).subspan(local * segments_, segments_)) {
      largest = {std::max(largest[0], std::abs(dot(force, across))), std::max(largest[1], dot(force, force))};
    }
  }
  carpet_.ranks().reduce(largest, MPI_MAX);
  constexpr double rounding = 1e-6;
  if (largest[0] <= rounding * std::sqrt(largest[1])) return;
  watches_plane_ = false;
  forces_.back().warn(
      "an added force points out of a planar rod's plane, and only its part in that plane acts. Use "
      "rod.model = "
      "\"spatial\" for the rest.");
}

std::string UserForceTerm::explain_failure(double time) const {
  return fmt::format(
      "no motion agrees with the added forces in the step from t = {:.9g}, however short. They must be "
      "finite and "
      "continuous in position and velocity: smooth any jump, and draw any noise outside the function.",
      time);
}

}  // namespace metachron
