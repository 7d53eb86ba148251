#include "measure/stand_ins.hpp"

#include <cmath>

#include "carpet/partition.hpp"
#include "simulation/make_stepper.hpp"
#include "steppers/catch_up.hpp"
#include "steppers/chain_of.hpp"
#include "steppers/coupling_terms.hpp"

namespace metachron {
namespace {

// A class's mean errs by about its width squared over 12. The phase matters only until the start is
// forgotten.
constexpr int phase_classes = 16;
constexpr int direction_classes = 24;
constexpr double log_frequency_width = 0.1;
/// The last class takes all rods that are yet slower, over 500 times slower than the fastest.
constexpr int most_frequency_classes = 64;

constexpr Index least_rods_per_stand_in = 8;
/// Fewer cost no less, since they share a pack.
constexpr Index least_stand_ins = 16;

/// The sums over a class.
enum ClassSum { rods_in_class, sum_of_frequencies, sum_of_phases, flow_along, flow_across, class_sums };

/// Multiples of 2⁻²⁰ add up exactly, so that the sums do not depend on the ranks.
double for_exact_sum(double term) {
  return std::rint(term * 0x1p20) * 0x1p-20;
}

/// The nearest of `classes` equal parts of a circle, and the turns from there.
std::pair<Index, double> class_on_circle(double turns, int classes) {
  const double fraction = turns - std::floor(turns), nearest = std::rint(fraction * classes);
  return {static_cast<Index>(nearest) % classes, fraction - nearest / classes};
}

/// By frequency, then direction, then phase. Frequencies are over the highest, and directions and phases are
/// measured from the middle of their class. A rod's flow is about proportional to its frequency.
std::vector<double> sum_classes(const Carpet& carpet) {
  std::vector<double> sums;
  const auto size_for = [](double frequency_classes) {
    return static_cast<std::size_t>(frequency_classes) * direction_classes * phase_classes * class_sums;
  };
  double frequency_classes = 0;
  for (Index local = 0; local < carpet.local_rods(); ++local) {
    const Root& root = carpet.root(local);
    const double frequency = root.frequency / carpet.highest_frequency();
    const double slower =
        std::min(std::floor(-std::log(frequency) / log_frequency_width), most_frequency_classes - 1.0);
    const auto [direction, turn] = class_on_circle(root.direction / 360, direction_classes);
    const auto [phase, lead] = class_on_circle(root.phase, phase_classes);
    if (slower >= frequency_classes) sums.resize(size_for(frequency_classes = slower + 1));
    double* sum = &sums[size_for(slower) + (direction * phase_classes + phase) * class_sums];
    sum[rods_in_class] += 1;
    sum[sum_of_frequencies] += std::max(for_exact_sum(frequency), 0x1p-20);
    sum[sum_of_phases] += for_exact_sum(lead);
    sum[flow_along] += for_exact_sum(frequency * std::cos(two_pi * turn));
    sum[flow_across] += for_exact_sum(frequency * std::sin(two_pi * turn));
  }
  sums.resize(size_for(carpet.ranks().max(frequency_classes)));
  carpet.ranks().reduce(sums, MPI_SUM);
  return sums;
}

bool rods_are_alike(const Problem& problem) {
  const Chain chain = chain_for_layout(problem);
  const auto knows_place = [](const FormulaTable& formulas) {
    return formulas.uses(of_root) || formulas.uses(of_point);
  };
  return !couples_rods(problem) && !chain.own.any && !chain.motors && !problem.fluid.layers.has_top() &&
         problem.rod.start != RodStart::given && chain.loads.are_simple &&
         !knows_place(chain.loads.formulas) && !knows_place(chain.curvature);
}

}  // namespace

std::unique_ptr<StandIns> StandIns::make(const Problem& problem, const Carpet& carpet) {
  if (!rods_are_alike(problem)) return nullptr;
  const std::vector<double> sums = sum_classes(carpet);
  std::vector<Root> roots;
  std::vector<Weight> weights;
  for (Index number = 0; number < std::ssize(sums) / class_sums; ++number) {
    const double* sum = &sums[number * class_sums];
    const double rods = sum[rods_in_class];
    if (rods == 0) continue;
    const auto direction = static_cast<double>(number / phase_classes % direction_classes);
    const auto phase = static_cast<double>(number % phase_classes);
    const double frequency = sum[sum_of_frequencies] / rods;
    roots.push_back({.x = problem.rod.length * static_cast<double>(roots.size()),
                     .direction = 360 * (direction / direction_classes +
                                         std::atan2(sum[flow_across], sum[flow_along]) / two_pi),
                     .phase = phase / phase_classes + sum[sum_of_phases] / rods,
                     .frequency = frequency * carpet.highest_frequency()});
    weights.push_back({rods, std::hypot(sum[flow_along], sum[flow_across]) / frequency});
  }
  if (carpet.total_rods() < least_rods_per_stand_in * std::max(std::ssize(roots), least_stand_ins))
    return nullptr;

  Problem few = problem;
  few.beat.random_phase = false;
  few.beat.frequency_spread = few.beat.direction_spread = 0;
  few.carpet = {};
  few.carpet.file = "stand-ins";
  few.carpet.table = RootTable(std::move(roots));
  share_roots(carpet.ranks(), few.carpet.table);
  return std::make_unique<StandIns>(carpet.ranks(), std::move(few), std::move(weights));
}

StandIns::StandIns(const Ranks& ranks, Problem problem, std::vector<Weight> weights)
    : problem_(std::move(problem)),
      weights_(std::move(weights)),
      carpet_(ranks, problem_.carpet, problem_.beat),
      stepper_(make_stepper(problem_, carpet_)) {}

void StandIns::set_loads(const LoadSettings& load, const Pair& shear_rate) {
  problem_.load = load;
  problem_.fluid.shear_rate = shear_rate;
  std::unique_ptr<Stepper> next = make_stepper(problem_, carpet_);
  copy_rods(carpet_, *stepper_, *next);
  stepper_ = std::move(next);
}

}  // namespace metachron
