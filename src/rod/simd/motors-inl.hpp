// The bound fractions of rod/motors.hpp over a step, and the torque that they give.
//
// Given the sliding, ṅ = η − r n is linear, with r = η + k for the rate of detachment k. It is very stiff,
// since k is exponential in γ̇. The two-stage Lobatto IIIC method takes it over a step H to
//
//   n' = (n + H η (1 + a)) / (1 + a + a' + 2 a a'),   with a = H r / 2 at the start, and a' at the end.
//
// That is of second order and L-stable, and it keeps n in (0, 1] at any step. The sweep gets the torque with
// n', linearised in the new γ̇ about the last. Once that is known, n' is worked out from it in full.

#if defined(METACHRON_MOTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_MOTORS_INL
#undef METACHRON_MOTORS_INL
#else
#define METACHRON_MOTORS_INL
#endif

#include "rod/simd/history-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class Model>
class MotorTeams {
 public:
  using Real = typename Model::Real;
  using Spin = typename Model::Spin;

  HWY_INLINE MotorTeams(const Chain& chain, Rows<Real> pack, const Bdf2<Real>& bdf)
      : chain_(chain),
        motors_(*chain.motors),
        history_(chain, pack),
        bdf_(bdf),
        tempo_(pack.get(PackLayout::frequency)),
        per_speed_(reciprocal(tempo_) * motors_.speed_ratio),
        step_(bdf.step * tempo_),
        // The last γ̇ means nothing in a step that starts afresh, which is backward Euler.
        early_(select(bdf.ratio > 0, step_ * 0.5, 0)),
        late_(step_ - early_) {}

  /// Gives each segment the torque on its sliding, in the chain's units. Returns the largest (ζ γ̇)².
  HWY_NOINLINE Real add_torques(const Workspace<Model>& space) const {
    // While a team is torn off, its impedance is negative. A share of the friction stays, so that the system
    // stays positive definite. What that leaves out is O(Δt²), and the error control follows the collapse.
    constexpr double least_friction = 0.25;
    const MotorTeams own = *this;
    const History<Model> history = history_;
    const Motors motors = motors_;
    const double per_area = 1.0 / (chain_.segments() * chain_.segments());
    const double stiffness = motors.sliding_stiffness * per_area, f = motors.force_ratio;
    const Real memory = bdf_.memory, activity = history.rows.get(history.layout.activity()) * per_area;
    const Real passive = bdf_.beta * stiffness + reciprocal(tempo_) * (motors.sliding_friction * per_area);
    const Real per_motor = activity * per_speed_;
    const Spin* preferred = space.preferred;
    SlidingWork<Model>* work = space.sliding();
    Real angle = 0, rate = 0, fastest = 0;
    for (Index j = 0, segments = chain_.segments(); j < segments; ++j) {
      angle = angle + Model::sliding_part(history.rotation(j, memory) - preferred[j]);
      rate = rate + Model::sliding_part(history.rotation_rate(j));
      const Real speed = rate * own.per_speed_;
      fastest = max(fastest, speed * speed);
      const Team plus = own.team(history, j, 0, motors.duty_ratio),
                 minus = own.team(history, j, 1, motors.duty_ratio);
      const Real plus_divisor = plus.divisor(plus.detachment),
                 minus_divisor = minus.divisor(minus.detachment);
      const Real shared = reciprocal(plus_divisor * minus_divisor);
      const Real over_plus = shared * minus_divisor, over_minus = shared * plus_divisor;
      const Real n_plus = plus.supply * over_plus, n_minus = minus.supply * over_minus;
      const Real pull_plus = n_plus + n_plus * speed, pull_minus = n_minus - n_minus * speed;
      const Real bound = n_plus + n_minus;
      const Real torn = pull_plus * (plus.weight * plus.detachment * over_plus) +
                        pull_minus * (minus.weight * minus.detachment * over_minus);
      const Real friction = max(bound - torn * f, bound * least_friction) * per_motor;
      work[j].impedance = friction + passive;
      work[j].torque = (pull_minus - pull_plus) * activity + friction * rate - angle * stiffness;
      work[j].last_speed = speed;
    }
    return fastest;
  }

  /// One in the lanes whose motors may make the rod beat, or else zero.
  HWY_INLINE Real may_beat() const {
    return select(history_.rows.get(history_.layout.activity()) > motors_.least_onset(), Real(1), 0);
  }
  /// ζ γ̇ for a γ̇ of one, in the deck's time.
  HWY_INLINE const Real& per_speed() const { return per_speed_; }

  /// A beat may grow from a disturbance that is too small for the error estimate to see, and BDF2 damps an
  /// oscillation by (ω Δt)⁴ / 4 a step. So the steps must resolve all that the motors can drive, until they
  /// are well under way. This is the step over the longest that does, given `add_torques`' result.
  HWY_INLINE Real coarseness(const Real& squared_speed) const {
    constexpr double radians_per_step = 0.1, more_at_free_speed = 4;
    return step_ * may_beat() * (motors_.highest_driven_rate() / radians_per_step) /
           (1 + sqrt(squared_speed) * more_at_free_speed);
  }

  /// Once the accepted lanes hold the step's end.
  template <class Where>
  HWY_NOINLINE void commit(const Where accepted) const {
    // Keeps the product of two divisors finite. A team's share of the torque is long gone by then.
    constexpr double largest_exponent = 150;
    const MotorTeams own = *this;
    const History<Model> history = history_;
    const double duty_ratio = motors_.duty_ratio, stalled = motors_.stalled_detachment();
    const Real per_rate = per_speed_ * motors_.force_ratio;
    Real rate = 0, turn = 0;
    for (Index j = 0, segments = chain_.segments(); j < segments; ++j) {
      rate = rate + Model::sliding_part(history.rotation_rate(j));
      turn = turn + Model::sliding_part(history.rotation_change(j));
      const Real factor = exp(min(max(rate * per_rate, -largest_exponent), largest_exponent));
      const Real plus_rate = factor * stalled, minus_rate = reciprocal(factor) * stalled;
      const Team plus = own.team(history, j, 0, duty_ratio), minus = own.team(history, j, 1, duty_ratio);
      const Real plus_divisor = plus.divisor(plus_rate), minus_divisor = minus.divisor(minus_rate);
      const Real shared = reciprocal(plus_divisor * minus_divisor);
      history.replace(accepted, history.layout.bound(j), plus.supply * (shared * minus_divisor));
      history.replace(accepted, history.layout.bound(j) + 1, minus.supply * (shared * plus_divisor));
      history.replace(accepted, history.layout.detachment(j), plus_rate);
      history.replace(accepted, history.layout.detachment(j) + 1, minus_rate);
    }
    if constexpr (std::is_same_v<Where, AllLanes>) {
      advance_clocks(step_, turn);
    } else {
      advance_clocks(select(accepted, step_, 0), turn);
    }
  }

 private:
  /// One team of one segment: n' = supply / (rest + weight k').
  struct Team {
    Real detachment, supply, rest, weight;

    HWY_INLINE Real divisor(const Real& new_detachment) const { return rest + weight * new_detachment; }
  };

  HWY_INLINE Team team(const History<Model>& history, Index j, int which, double duty_ratio) const {
    const Real detachment = history.rows.get(history.layout.detachment(j) + which);
    const Real start = (early_ * duty_ratio + 1) + early_ * detachment, weight = start * (late_ * 2) - late_;
    return {detachment, history.rows.get(history.layout.bound(j) + which) + start * (step_ * duty_ratio),
            start + weight * duty_ratio, weight};
  }

  HWY_INLINE void advance_clocks(const Real& step, const Real& turn) const {
    alignas(64) double steps[Real::width], turns[Real::width];
    step.store(steps);
    turn.store(turns);
    const double turnover = motors_.turnover();
    for (int lane = 0; lane < Real::width; ++lane) {
      if (steps[lane] == 0) continue;
      const Column<double> column{history_.rows.pack + lane, Real::width};
      StrokeClock clock = read_clock(column, history_.layout.stroke_clock());
      clock.advance(steps[lane], turns[lane], turnover);
      write_clock(clock, column, history_.layout.stroke_clock());
    }
  }

  const Chain& chain_;
  const Motors& motors_;
  const History<Model> history_;
  const Bdf2<Real>& bdf_;
  const Real tempo_;  ///< 1/τ
  const Real per_speed_;
  const Real step_, early_, late_;  ///< H, and the weights of its two ends
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
