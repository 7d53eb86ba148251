// Takes a pack of rods to a target time. Each lane chooses, checks and retries its own steps.

#if defined(METACHRON_ADVANCE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_ADVANCE_INL
#undef METACHRON_ADVANCE_INL
#else
#define METACHRON_ADVANCE_INL
#endif

#include "rod/simd/sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// A joint with p² beyond this has turned by 169°, which no resolved rod does.
inline constexpr double folded_square = 400;
/// BDF2 is stable while a step is less than 1 + √2 times the last.
inline constexpr double most_growth = 2;

template <class Real>
HWY_INLINE Real code(Failure failure) {
  return static_cast<double>(failure);
}

template <class Model>
void advance_pack(const Chain& chain, const StepRule& rule, double target, Index attempts, double* pack,
                  void* workspace) {
  using Real = typename Model::Real;
  using Mask = typename Real::Mask;
  const Rows<Real> rows{pack};
  Sweep<Model> sweep(chain, rule, pack, workspace);

  for (Index attempt = 0; attempt < attempts; ++attempt) {
    const Real time = rows.get(PackLayout::time);
    const Mask active = (time < target) & (rows.get(PackLayout::failure) < 0.5);
    if (!active.any()) break;

    // Equal steps to the target, so that the last is no sliver.
    const Real remaining = select(active, target - time, target);
    const Real proposed = rows.get(PackLayout::next_step);
    const Real first = min(remaining, rule.longest) * (rule.controls_error() ? 1e-3 : 1.0);
    const Real allowed = select(proposed > 0, min(proposed, rule.longest), first);
    const Real pieces = max(ceil(remaining / allowed - 1e-6), 1);
    const Bdf2<Real> bdf(remaining / pieces, rows.get(PackLayout::last_step));
    const Real new_time = select(pieces > 1, time + bdf.step, target);

    const Real phase = rows.get(PackLayout::frequency) * new_time + rows.get(PackLayout::phase_offset);
    const Outcome<Real> outcome = sweep.attempt(bdf, phase);

    const Mask finite = outcome.squared_change < std::numeric_limits<double>::max();
    const Mask sound =
        (outcome.squared_change < folded_square) & (outcome.sharpest_joint < 1 + folded_square / 4);
    Mask accepted = active & sound;
    Mask failed = active & !sound;
    Real growth = most_growth;
    if (rule.controls_error()) {
      // The error's fourth root in place of its third damps the controller, and is cheap.
      const Real allowed_error = rule.error_per_step + rule.error_per_time * bdf.step;
      const Real excess = outcome.squared_error / (allowed_error * allowed_error);
      growth = select(sound, min(max(0.85 / sqrt(sqrt(sqrt(excess))), 0.1), most_growth), 0.1);
      accepted = accepted & (excess < 1);
      failed = active & !accepted & (bdf.step < time * 1e-13 + target * 1e-40);
    }

    sweep.commit(bdf, accepted);
    const auto replace = [&](int row, const Mask& where, const Real& value)
                             HWY_ATTR { rows.set(row, select(where, value, rows.get(row))); };
    replace(PackLayout::time, accepted, new_time);
    replace(PackLayout::last_step, accepted, bdf.step);
    replace(PackLayout::steps, accepted, rows.get(PackLayout::steps) + 1);
    replace(PackLayout::next_step, active, bdf.step * growth);
    replace(PackLayout::failure, failed,
            select(sound, code<Real>(Failure::step_too_small),
                   select(finite, code<Real>(Failure::folded), code<Real>(Failure::not_finite))));
  }
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
