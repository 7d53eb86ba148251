// Takes a pack of rods to a target time. Each lane chooses, checks and retries its own steps.

#if defined(METACHRON_ADVANCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_ADVANCE_INL
#undef METACHRON_ADVANCE_INL
#else
#define METACHRON_ADVANCE_INL
#endif

#include <utility>

#include "rod/simd/sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// A step is cut to no less than the first share for its error, and a fixed one to the second for its turn.
inline constexpr double least_growth = 0.1, fixed_step_cut = 0.25;
/// The next step aims this much below the allowed error's, so that few are rejected.
inline constexpr double safety_factor = 0.85;

/// One try at a step, by the clocks in a pack's header.
template <class Real>
class Step {
 public:
  using Mask = typename Real::Mask;

  HWY_INLINE Step(Rows<Real> rows, const StepRule& rule, double target)
      : rows_(rows),
        rule_(rule),
        target_(target),
        time_(rows.get(PackLayout::time)),
        active_((time_ < target) & (rows.get(PackLayout::failure) < 0.5)),
        remaining_(select(active_, target - time_, target)),
        pieces_(count_pieces()),
        bdf(remaining_ / pieces_, rows.get(PackLayout::last_step)),
        new_time(select(pieces_ > 1, time_ + bdf.step, target)) {}

  HWY_INLINE bool is_needed() const { return active_.any(); }
  HWY_INLINE const Mask& active() const { return active_; }

  struct Verdict {
    Mask good;
    Real growth;
    Mask is_fatal;  ///< if it is not good, whether a shorter step is not to be tried
    Real failure;   ///< to report then
  };

  HWY_INLINE Verdict judge(const Outcome<Real>& outcome) const {
    const Mask finite = outcome.squared_change < std::numeric_limits<double>::max();
    const Mask sound =
        (outcome.squared_change < largest_squared_change) & (outcome.sharpest_joint < folded_square);
    const Real failure = select(finite, code(Failure::folded), code(Failure::not_finite));
    // From the step that was proposed, or steps that divide a short span evenly would never grow.
    Real most_growth = StepRule::stable_growth;
    if (rule_.most_growth < StepRule::stable_growth)
      most_growth = min(max(rows_.get(PackLayout::next_step) / bdf.step, 1) * rule_.most_growth, most_growth);
    if (!rule_.controls_error()) {
      if (rule_.most_turn + rule_.most_error == 0) return {sound, most_growth, !sound, failure};
      const Real limit = own<&StepRule::most_turn>() + own<&StepRule::most_error>();
      const Mask limited = limit > 0;
      const Mask good = sound & !(limited & !(outcome.squared_error < limit * limit));
      const Real shortest = max(min(own<&StepRule::shortest>(), 1e-6 * target_), clock_resolution());
      return {good, select(good, most_growth, fixed_step_cut),
              !(limited & (outcome.sharpest_joint < folded_square) & (bdf.step > shortest)), failure};
    }

    // The error's fourth root in place of its third damps the controller, and is cheap.
    const Real allowed = rule_.error_per_step + own<&StepRule::error_per_time>() * bdf.step;
    // A sudden load late in a run may ask for a first step that the clock cannot tell from none.
    const Mask forced = (!(bdf.ratio > 0)) & (bdf.step < 100 * clock_resolution());
    Real excess = select(forced, 0, outcome.squared_error / (allowed * allowed));
    excess =
        select(excess > rule_.most_excess * rule_.most_excess, rule_.most_excess * rule_.most_excess, excess);
    const Real growth = min(max(safety_factor / sqrt(sqrt(sqrt(excess))), least_growth), most_growth);
    const Real shortest = (!finite).any() ? shortest_to_retry(finite) : clock_resolution();
    return {sound & (excess < 1), select(sound, growth, least_growth), bdf.step < shortest,
            select(sound, code(Failure::step_too_small), failure)};
  }

  /// Moves the clocks by the `shared` verdict, and stops the lanes whose `own` is fatal.
  /// Returns the lanes that take the step.
  HWY_INLINE Mask conclude(const Verdict& own, const Verdict& shared) const {
    const Mask accepted = active_ & shared.good;
    const Mask failed = active_ & !own.good & own.is_fatal;
    replace(PackLayout::time, accepted, new_time);
    replace(PackLayout::last_step, accepted, bdf.step);
    replace(PackLayout::steps, accepted, rows_.get(PackLayout::steps) + 1);
    replace(PackLayout::next_step, active_, bdf.step * shared.growth);
    replace(PackLayout::failure, failed, own.failure);
    return accepted;
  }

 private:
  template <double StepRule::*field>
  HWY_INLINE Real own() const {
    return LaneRule<Real>{rule_, rows_}.template get<field>();
  }

  static HWY_INLINE Real code(Failure failure) { return static_cast<double>(failure); }

  HWY_INLINE Real clock_resolution() const { return time_ * 1e-15 + target_ * 1e-40; }

  /// Under a vast load the sweep overflows as soon as a tiny step grows, and the run would never end.
  /// A formula's fault is followed to the clock's resolution, to tell its time.
  HWY_INLINE Real shortest_to_retry(const Mask& finite) const {
    const Mask overflows = (!finite) & (bdf.ratio > 1) & !(rows_.get(PackLayout::fault_time) > time_);
    return max(select(overflows, 1e-6 * min(remaining_, own<&StepRule::longest>()), 0), clock_resolution());
  }

  HWY_INLINE void replace(int row, const Mask& where, const Real& value) const {
    rows_.set(row, select(where, value, rows_.get(row)));
  }

  /// Equal steps to the target, so that the last is no sliver.
  HWY_INLINE Real count_pieces() const {
    const Real proposed = rows_.get(PackLayout::next_step), longest = own<&StepRule::longest>();
    const Real first =
        max(min(remaining_, longest) * (rule_.controls_error() ? 1e-3 : 1.0), rule_.least_first);
    return max(ceil(remaining_ / select(proposed > 0, min(proposed, longest), first) - 1e-6), 1);
  }

  const Rows<Real> rows_;
  const StepRule& rule_;
  const double target_;
  const Real time_;
  const Mask active_;
  const Real remaining_, pieces_;

 public:
  const Bdf2<Real> bdf;
  const Real new_time;
};

/// Shortens the steps that would pass over something in a formula.
template <class Real>
HWY_NOINLINE void keep_formulas_in_sight(const Chain& chain, const StepRule& rule, double target,
                                         double* pack) {
  const bool same_for_all = !chain.varies_by_place();
  alignas(64) double ends[Real::width], seen[Real::width] = {};
  const double* starts = pack + PackLayout::time * Real::width;
  bool shortened = true;
  for (int round = 0; shortened && round < most_rounds_of_foresight; ++round) {
    const Step<Real> step({pack}, rule, target);
    select(step.active(), step.new_time, 0).store(ends);
    shortened = false;
    double allowed = 0;
    for (int lane = 0, last = -1; lane < Real::width; ++lane) {
      if (ends[lane] == std::exchange(seen[lane], ends[lane])) continue;
      if (!same_for_all || last < 0 || ends[lane] != ends[last] || starts[lane] != starts[last])
        allowed = step_in_sight(chain, {pack + lane, Real::width}, ends[lane]);
      last = lane;
      if (allowed == 0) continue;
      pack[PackLayout::next_step * Real::width + lane] = allowed;
      shortened = true;
    }
  }
}

template <class Model, class LoadKinds>
void advance_pack(const Chain& chain, const StepRule& rule, double target, Index attempts, double* pack,
                  void* workspace) {
  Sweep<Model, LoadKinds> sweep(chain, rule, pack, {}, workspace);
  for (Index attempt = 0; attempt < attempts; ++attempt) {
    if (rule.controls_error() && chain.varies_in_time())
      keep_formulas_in_sight<typename Model::Real>(chain, rule, target, pack);
    const Step<typename Model::Real> step({pack}, rule, target);
    if (!step.is_needed()) break;
    const auto verdict = step.judge(sweep.attempt(step.bdf, step.new_time, step.active()));
    sweep.commit(step.bdf, step.conclude(verdict, verdict), target);
  }
}

template <class Real>
StepTimes foresee_step(const StepRule& rule, double target, const double* pack) {
  const Rows<Real> rows{const_cast<double*>(pack)};
  const Step<Real> step(rows, rule, target);
  alignas(64) double lanes[3][Real::width];
  step.new_time.store(lanes[0]);
  step.bdf.step.store(lanes[1]);
  step.bdf.beta.store(lanes[2]);
  return {lanes[0][0], lanes[1][0], lanes[2][0], pack[PackLayout::last_step * Real::width]};
}

template <class Model, class LoadKinds>
void couple_pack(const Chain& chain, const StepRule& rule, double target, const Outcome<double>* worst,
                 double* pack, const Coupling& coupling, void* workspace) {
  using Real = typename Model::Real;
  Sweep<Model, LoadKinds> sweep(chain, rule, pack, coupling, workspace);
  const Step<Real> step({pack}, rule, target);
  const Outcome<Real> outcome = sweep.attempt(step.bdf, step.new_time, step.active());
  const Rows<Real> report{coupling.exchange};
  report.set(ExchangeLayout::squared_error, outcome.squared_error);
  report.set(ExchangeLayout::squared_change, outcome.squared_change);
  report.set(ExchangeLayout::sharpest_joint, outcome.sharpest_joint);
  sweep.report_nodes(step.bdf, coupling);
  if (worst == nullptr) return;
  const auto shared = step.judge({worst->squared_error, worst->squared_change, worst->sharpest_joint});
  sweep.commit(step.bdf, step.conclude(step.judge(outcome), shared), target);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
