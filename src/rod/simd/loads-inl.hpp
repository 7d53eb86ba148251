// All that acts on a rod besides its joints and the drag of still fluid.

#if defined(METACHRON_LOADS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_LOADS_INL
#undef METACHRON_LOADS_INL
#else
#define METACHRON_LOADS_INL
#endif

#include "rod/simd/history-inl.hpp"
#include "rod/step_rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Vectors are in each lane's own frame.
template <class Model>
class Loads {
 public:
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;

  /// `exchange` is null for rods that do not feel each other.
  HWY_INLINE Loads(const Chain& chain, const StepRule& rule, Rows<Real> pack, Rows<Real> exchange)
      : chain_(chain),
        exchange_(exchange),
        implicit_tension_(rule.implicit_tension),
        cosine_(pack.get(PackLayout::direction_cosine)),
        sine_(pack.get(PackLayout::direction_sine)),
        body_force_(Model::vector(in_rod_frame(chain.loads.body_force))),
        shear_(Model::vector(in_rod_frame({chain.shear_rate[0], chain.shear_rate[1], 0}))),
        flow_spin_(Model::spin(in_rod_frame({-chain.shear_rate[1] / 2, chain.shear_rate[0] / 2, 0}))) {}

  HWY_INLINE bool act_along_rod() const {
    return chain_.has_mass || chain_.has_rotary_inertia || chain_.has_body_force || chain_.has_shear ||
           chain_.loads.follower_density != 0 || exchange_.pack != nullptr || implicit_tension_;
  }

  HWY_INLINE Spin tip_moment() const { return Model::spin(in_rod_frame(chain_.loads.tip_moment)); }

  /// The follower force points along the rod's end, half a segment's turn beyond the last tangent.
  HWY_INLINE Vector tip_force(const Work<Model>& last, const Spin& cayley) const {
    const Vector fixed = Model::vector(in_rod_frame(chain_.loads.tip_force));
    if (chain_.loads.follower_force == 0) return fixed;
    const Spin turn = last.joint.relative_spin(cayley, cayley * 0.5);
    return fixed - add_cross(last.tangent, turn, last.tangent) * chain_.loads.follower_force;
  }

  static HWY_INLINE SegmentImpedance<Real> drag_of(const Link& link) {
    return {link.drag.normal, link.drag.tangential - link.drag.normal, 0, link.drag.spin};
  }

  /// Fills in each segment's force, moment and impedance. With implicit tension, `moment` comes in as the
  /// segment's angular velocity if the step were to end on the guess.
  HWY_NOINLINE void gather(const History<Model> history, const Bdf2<Real>& bdf, Vector pull, Real height,
                           Work<Model>* work) const {
    const Vector none = Model::vector({0, 0, 0});
    const Link* links = chain_.links.data();
    const bool has_mass = chain_.has_mass, has_rotary_inertia = chain_.has_rotary_inertia;
    const bool has_shear = chain_.has_shear, implicit_tension = implicit_tension_;
    const double follower_density = chain_.loads.follower_density;
    const Rows<Real> exchange = exchange_;
    Vector far = has_mass ? history.velocity(chain_.segments() - 1, bdf.memory) : none;

    for (int j = chain_.segments() - 1; j >= 0; --j) {
      const Link& link = links[j];
      const Vector t = work[j].tangent;
      SegmentImpedance<Real> own = drag_of(link);
      Vector force = body_force_;
      Vector lever = body_force_ * 0.5;  // the force at the far end that would have the same moment
      Spin moment = Model::spin({0, 0, 0});
      if (has_shear) {
        const Vector per_height = shear_ * link.drag.normal + t * (own.excess * dot(shear_, t));
        force = force + per_height * (height - 0.5 * t.z);
        lever = lever + per_height * (0.5 * height - t.z * (1.0 / 6));
        moment = Model::axial_part(flow_spin_, t) * link.drag.spin;
        height = height - t.z;
      }
      if (implicit_tension) {
        // Tension pulls a segment into line. Taken at the guess alone, it would make long steps unstable,
        // so the turn away from the guess, which is O(Δt²), is resisted implicitly.
        pull = pull + force;
        const Spin spin = work[j].terms.moment;
        own.turning = bdf.beta * max(dot(pull, t), 0);
        own.spinning = own.spinning - own.turning;
        moment = moment + (spin - Model::axial_part(spin, t)) * own.turning;
      }
      if (follower_density != 0) force = force - t * follower_density;
      if (exchange.pack != nullptr) {
        const Vector flow = Model::vector(exchange.template get<Vector3<Real>>(ExchangeLayout::ambient(j)));
        const Vector push = flow * link.drag.normal + t * (own.excess * dot(flow, t));
        force = force + push;
        lever = lever + push * 0.5;
      }
      if (has_mass) {
        const Real inertia = bdf.over_beta * link.mass;
        const Vector near = j > 0 ? history.velocity(j - 1, bdf.memory) : none;
        own.normal = own.normal + inertia;
        force = force + (near + far) * (0.5 * inertia);
        lever = lever + (near + far * 2) * (inertia * (1.0 / 6));
        far = near;
      }
      if (has_rotary_inertia) {
        const Real inertia = bdf.over_beta * link.rotary_inertia;
        own.turning = own.turning + inertia;
        own.spinning = own.spinning + inertia;
        moment = moment + history.momentum(j, bdf.memory) * inertia;
      }
      work[j].terms.force = force;
      work[j].terms.moment = add_cross(moment, t, lever);
      work[j].terms.own = own;
    }
  }

 private:
  HWY_INLINE Vector3<Real> in_rod_frame(const Triple& v) const {
    return {cosine_ * v[0] + sine_ * v[1], cosine_ * v[1] - sine_ * v[0], v[2]};
  }

  const Chain& chain_;
  const Rows<Real> exchange_;
  const bool implicit_tension_;
  const Real cosine_, sine_;
  const Vector body_force_, shear_;
  const Spin flow_spin_;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
