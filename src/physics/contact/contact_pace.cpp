#include "physics/contact/contact_pace.hpp"

#include <algorithm>
#include <cmath>

#include "support/triples.hpp"

namespace metachron {
namespace {

/// Multiples of 2⁻⁴⁰ add up exactly, so that a sum of them does not depend on the ranks.
double rounded_up(double value) {
  return std::ceil(value * 0x1p40) * 0x1p-40;
}

}  // namespace

void ContactPace::begin(double pressed_rods) {
  pressed_rods_ = pressed_rods;
  changed_rods_ = 0;
}

/// The free rods count too, each as much as it moves. Otherwise a rod that lies still on the wall would
/// excuse the errors of all that beat.
void ContactPace::note_solution(const Paths& paths, Index rods, std::span<const Index> pressed,
                                double changed_rods, double motion) {
  using namespace triples;
  constexpr double share_of_free_travel = 0.25;
  std::array<double, 5> sums{static_cast<double>(pressed.size()), changed_rods};
  auto& [all_pressed, all_changed, pressed_squares, free_squares, free_travel] = sums;
  for (Index rod = 0; rod < rods; ++rod) {
    double largest = 0;
    for (Index i = rod * paths.nodes(); i < (rod + 1) * paths.nodes(); ++i)
      largest = std::max(largest, dot(paths.end[i] - paths.start[i], paths.end[i] - paths.start[i]));
    const double square = largest / std::pow(motion * length_, 2);
    const bool is_pressed = std::ranges::binary_search(pressed, rod);
    (is_pressed ? pressed_squares : free_squares) += rounded_up(square);
    if (!is_pressed) free_travel += rounded_up(std::sqrt(square));
  }
  ranks_.reduce(sums, MPI_SUM);
  pressed_rods_ = all_pressed;
  changed_rods_ = all_changed;
  travel_ = std::max(std::sqrt(pressed_squares / std::max(all_pressed, 1.0)),
                     free_travel > 0 ? share_of_free_travel * free_squares / free_travel : 0);
}

double ContactPace::share_of_crowd() const {
  constexpr double crowd = 32;  // rods
  return std::min(std::max(pressed_rods_, 2.0) / crowd, 1.0);
}

/// What a step leaves, the next must undo, and that does false work. So the slack bounds the error of the
/// power.
double ContactPace::most_slack() const {
  constexpr double per_tolerance = 1.5;
  return per_tolerance * std::pow(share_of_crowd(), 2) * tolerance_ * length_;
}

void ContactPace::adapt(StepRule& rule, bool pressed_before) const {
  // What a step may err by for contact's sake, in tolerances.
  constexpr double in_contact = 0.03, per_impact = 0.1, most_for_impacts = 3;
  const double excused =
      (pressed_before ? in_contact : 0) + std::min(per_impact * changed_rods_, most_for_impacts);
  rule.error_per_step += excused * tolerance_ * segments_;
  if (pressed_rods_ == 0) return;
  // As an error of fourth order, which the controller meets in one step. At half the allowed, it keeps the
  // step.
  constexpr double per_root_of_tolerance = 0.35;
  const double short_travel = per_root_of_tolerance * std::sqrt(tolerance_) * share_of_crowd();
  rule.most_excess = 0.5 * std::pow(travel_ / short_travel, 4);
}

}  // namespace metachron
