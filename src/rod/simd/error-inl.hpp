// How much a step errs, and how much the rod moves.

#if defined(METACHRON_ERROR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_ERROR_INL
#undef METACHRON_ERROR_INL
#else
#define METACHRON_ERROR_INL
#endif

#include "rod/simd/history-inl.hpp"
#include "rod/step_rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The local error is a known share of the gap between the step and the parabola through the last two states
/// and the last rate. It is measured in the nodes' positions and the segments' twist, from base to tip.
template <class Model>
class ErrorGauge {
 public:
  using Real = typename Model::Real;
  using Spin = typename Model::Spin;

  HWY_INLINE ErrorGauge(const Chain& chain, const StepRule& rule, Rows<Real> pack, const Bdf2<Real>& bdf)
      : history_(chain, pack),
        bdf_(bdf),
        change_weight_((bdf.memory + bdf.ratio * bdf.ratio) * bdf.over_beta),
        rate_weight_(1 + 2 * bdf.ratio),
        rule_{rule, pack} {}

  /// Before the joints, for a base that moves.
  HWY_INLINE void add_base(const BaseMotion<Model>& motion, double segments) {
    const BaseMotion<Model> last = history_.base_motion();
    position_gap_ = motion.velocity + Model::vector(history_.of_base(BaseLayout::shift)) * change_weight_ -
                    last.velocity * rate_weight_;
    angle_gap_ = motion.spin + Model::spin(history_.of_base(BaseLayout::turn)) * change_weight_ -
                 last.spin * rate_weight_;
    squared_gap_ =
        max(dot(position_gap_, position_gap_), dot(angle_gap_, angle_gap_) * (segments * segments)) *
        (rule_.shared.base_weight * rule_.shared.base_weight);
  }

  HWY_INLINE void add(Index j, const Work<Model>& work, const Spin& rate) { add_gap(work, gap(j, rate)); }

  /// For a segment with motors, whose sliding has the speed ζ γ̇. When one team is torn off, the segment slips
  /// faster than any motor walks, until its neighbours hold it. Where it ends hardly depends on how well that
  /// is timed, so its gap may count less.
  HWY_INLINE void add_sliding(Index j, const Work<Model>& work, const Spin& rate, const Real& squared_speed) {
    constexpr double discount_at_free_speed = 16, largest_discount = 64;
    if (!rule_.shared.discounts_slips) return add(j, work, rate);
    const Spin own = gap(j, rate);
    sliding_gap_ = sliding_gap_ + Model::sliding_part(own);
    const Real discount = min(1 + squared_speed * squared_speed * discount_at_free_speed, largest_discount);
    const Real left_out = sliding_gap_ - sliding_gap_ * reciprocal(discount);
    add_gap(work, own - Model::spin({0, left_out - left_out_, 0}));
    left_out_ = left_out;
  }

  /// Twist that settles within the step leaves no error behind. `spin` is the tip's.
  HWY_INLINE Real squared_error(const Spin& spin) const {
    const Real share = bdf_.beta * (1 + bdf_.ratio) / (2 + 3 * bdf_.ratio);
    const Real lever = rule_.template get<&StepRule::twist_lever>() /
                       (1 + rule_.template get<&StepRule::twist_decay_rate>() * bdf_.step);
    return rule_.measure(max(squared_gap_, squared_twist_gap_ * lever * lever) * share * share,
                         dot(spin, spin) * bdf_.step * bdf_.step);
  }

 private:
  HWY_INLINE Spin gap(Index j, const Spin& rate) const {
    return rate + history_.rotation_change(j) * change_weight_ - history_.rotation_rate(j) * rate_weight_;
  }

  HWY_INLINE void add_gap(const Work<Model>& work, const Spin& gap) {
    angle_gap_ = work.joint.add_in_world(angle_gap_, gap);
    position_gap_ = add_cross(position_gap_, angle_gap_, work.tangent);
    squared_gap_ = max(squared_gap_, dot(position_gap_, position_gap_));
    if constexpr (Model::model == RodModel::spatial) {
      const Real twist_gap = dot(angle_gap_, work.tangent);
      squared_twist_gap_ = max(squared_twist_gap_, twist_gap * twist_gap);
    }
  }

  const History<Model> history_;
  const Bdf2<Real>& bdf_;
  const Real change_weight_, rate_weight_;
  const LaneRule<Real> rule_;
  typename Model::Vector position_gap_ = Model::vector({0, 0, 0});
  Spin angle_gap_ = Model::spin({0, 0, 0});
  Real squared_gap_ = 0, squared_twist_gap_ = 0;
  Real sliding_gap_ = 0, left_out_ = 0;
};

/// Follows the size of a rod's motion by its lean, which is the mean over the segments of the joints' summed
/// rotations. For a rod that is nearly straight, that is the tip's deflection over L, and the mean twist.
template <class Model>
class MotionGauge {
 public:
  using Real = typename Model::Real;
  using Spin = typename Model::Spin;

  HWY_INLINE MotionGauge(const Chain& chain, const StepRule& rule, Rows<Real> pack)
      : chain_(chain), rule_(rule), pack_(pack) {}

  HWY_INLINE bool is_needed() const { return rule_.least_motion < 1; }

  /// The square of the share of the rule's error that the step in `work` is allowed.
  HWY_NOINLINE Real squared_share(const Work<Model>* work, const Real& sharpest_joint,
                                  const BaseMotion<Model>& base) {
    const History<Model> history(chain_, pack_);
    const double segments = chain_.segments();
    const LaneRule<Real> own{rule_, pack_};
    const Real bending_foresight = own.template get<&StepRule::bending_foresight>();
    const Real twisting_foresight = own.template get<&StepRule::twisting_foresight>();
    const Real least_motion = own.template get<&StepRule::least_motion>();
    const auto squared_size = [&](const Vector3<Real>& v, const Real& bending,
                                  const Real& twisting) METACHRON_LAMBDA {
      return (v.x * v.x + v.y * v.y) * (bending * bending) + v.z * v.z * (twisting * twisting);
    };
    Spin angle = Model::spin({0, 0, 0}), lean = angle, angle_rate = angle, lean_rate = angle;
    Real squared_ahead = 0;
    for (Index j = 0; j < chain_.segments(); ++j) {
      angle = angle + history.rotation(j);
      lean = lean + angle;
      angle_rate = angle_rate + work[j].result.rate;
      lean_rate = lean_rate + angle_rate;
      squared_ahead =
          max(squared_ahead, squared_size(Model::in_space(lean_rate), bending_foresight, twisting_foresight));
    }
    const auto under_way = pack_.get(PackLayout::last_step) > 0;
    const Vector3<Real> now = Model::in_space(lean) * (1 / segments);
    origin_ = select(under_way, pack_.template get<Vector3<Real>>(PackLayout::first_lean), now);
    squared_reach_ = max(
        select(under_way, pack_.get(PackLayout::squared_reach), 0),
        squared_size(now - origin_, 1, select(own.template get<&StepRule::twist_lever>() > 0, Real(1), 0)));

    Real squared_motion = max(squared_reach_, squared_ahead * (1 / (segments * segments)));
    // A narrow beat is to be followed as closely, however far it has taken the rod.
    if (chain_.base_moves() && chain_.beat.terms() == 1 && !chain_.motors) {
      const Vector3<Real> offset = history.of_base(BaseLayout::offset),
                          turn = history.of_base(BaseLayout::whole_turn);
      const Real squared_foresight = bending_foresight * bending_foresight;
      squared_motion =
          max(squared_motion, (dot(offset, offset) + dot(base.velocity, base.velocity) * squared_foresight) *
                                      (1 / (segments * segments)) +
                                  dot(turn, turn) + dot(base.spin, base.spin) * squared_foresight);
    }
    // No error can be told from the rounding of the shape, whose largest turn is under N |c|.
    const double rounding = relative_rounding * segments * segments / rule_.error_per_step;
    const Real least = max(sharpest_joint * (rounding * rounding), least_motion * least_motion);
    return min(max(squared_motion * (1 / (StepRule::full_motion * StepRule::full_motion)), least), 1);
  }

  HWY_INLINE void commit(const typename Real::Mask& accepted) const {
    const History<Model> history(chain_, pack_);
    history.replace(accepted, PackLayout::first_lean, origin_);
    history.replace(accepted, PackLayout::squared_reach, squared_reach_);
  }

 private:
  static constexpr double relative_rounding = 1e-13;

  const Chain& chain_;
  const StepRule& rule_;
  const Rows<Real> pack_;
  Vector3<Real> origin_;
  Real squared_reach_;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
