// All that acts on a rod besides its joints and the drag of still fluid.

#if defined(METACHRON_LOADS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_LOADS_INL
#undef METACHRON_LOADS_INL
#else
#define METACHRON_LOADS_INL
#endif

#include "rod/exchange.hpp"
#include "rod/simd/history-inl.hpp"
#include "rod/step_rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The turn about z between the carpet's frame and that of each lane's clamp.
template <class Real>
struct Heading {
  Real cosine, sine;

  HWY_INLINE explicit Heading(Rows<Real> pack)
      : cosine(pack.get(PackLayout::direction_cosine)), sine(pack.get(PackLayout::direction_sine)) {}

  HWY_INLINE Vector3<Real> into_rod(const Triple& v) const {
    return {cosine * v[0] + sine * v[1], cosine * v[1] - sine * v[0], v[2]};
  }
  HWY_INLINE Vector3<Real> into_rod(const Vector3<Real>& v) const {
    return {cosine * v.x + sine * v.y, cosine * v.y - sine * v.x, v.z};
  }
  HWY_INLINE Vector3<Real> into_carpet(const Vector3<Real>& v) const {
    return {cosine * v.x - sine * v.y, sine * v.x + cosine * v.y, v.z};
  }
};

/// The force of a flow past a segment.
template <class Vector>
HWY_INLINE Vector drag_on(const Link& link, const Vector& tangent, const Vector& flow) {
  return flow * link.drag.normal + tangent * (link.impedance.excess * dot(flow, tangent));
}

/// What acts along a rod. The common cases are built without the branches of the rest.
enum class Along {
  drag,  ///< and nothing at the tip
  mass,  ///< with drag, a body force and tension
  anything
};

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
        pack_(pack),
        exchange_(exchange),
        implicit_tension_(rule.implicit_tension),
        heading_(pack),
        half_body_force_(Model::vector(heading_.into_rod(chain.loads.body_force)) * 0.5),
        shear_(Model::vector(heading_.into_rod(chain.shear()))),
        flow_spin_(Model::spin(heading_.into_rod(chain.flow_spin()))) {}

  HWY_INLINE Along along_rod() const {
    if (chain_.has_rotary_inertia || chain_.has_shear || chain_.loads.follower_density != 0 ||
        exchange_.pack != nullptr)
      return Along::anything;
    if (chain_.has_mass) return Along::mass;
    return chain_.has_fixed_loads || chain_.loads.follower_force != 0 ? Along::anything : Along::drag;
  }

  HWY_INLINE Spin tip_moment() const { return Model::spin(heading_.into_rod(chain_.loads.tip_moment)); }

  /// The follower force points along the rod's end, half a segment's turn beyond the last tangent.
  HWY_INLINE Vector tip_force(const Vector& tangent, const Spin& half_turn) const {
    return Model::vector(heading_.into_rod(chain_.loads.tip_force)) -
           add_cross(tangent, half_turn, tangent) * chain_.loads.follower_force;
  }

  static HWY_INLINE SegmentImpedance<Real> drag_of(const Link& link) {
    return {link.impedance.half_normal, link.impedance.excess, link.impedance.turning,
            link.impedance.spinning};
  }

  /// Adds the segments to what lies beyond them, one at a time from the tip.
  template <Along along>
  class Walk {
   public:
    HWY_INLINE Walk(const Loads& loads, const Bdf2<Real>& bdf, const Vector& tip_force,
                    const Real& tip_height)
        : loads_(loads),
          bdf_(bdf),
          history_(loads.chain_, loads.pack_),
          has_mass_(along == Along::mass || (general && loads.chain_.has_mass)),
          implicit_tension_(loads.implicit_tension_),
          pull_(tip_force),
          height_(tip_height),
          far_velocity_(has_mass_ ? history_.velocity(loads.chain_.segments() - 1, bdf.memory) : none()) {}

    HWY_INLINE void add_segment(Index j, const Link& link, const Work<Model>& work,
                                typename Model::Outboard& outboard) {
      const Chain& chain = loads_.chain_;
      const Vector t = work.tangent;
      SegmentImpedance<Real> own = drag_of(link);
      // The forces at the segment's two ends that stand for those along it.
      Vector far = loads_.half_body_force_, near = far;
      if (general && chain.has_shear) {
        const Vector per_height = drag_on(link, t, loads_.shear_);
        far = far + per_height * (0.5 * height_ - t.z * (1.0 / 6));
        near = near + per_height * (0.5 * height_ - t.z * (1.0 / 3));
        outboard.moment = outboard.moment + Model::axial_part(loads_.flow_spin_, t) * link.drag.spin;
        height_ = height_ - t.z;
      }
      if (implicit_tension_) {
        // Tension pulls a segment into line. Taken at the guess alone, it would make long steps unstable,
        // so the turn away from the guess, which is O(Δt²), is resisted implicitly.
        pull_ = pull_ + (far + near);
        const Spin spin = work.terms.guessed_spin;
        const Real turning = bdf_.beta * max(dot(pull_, t), 0);
        own.turning = own.turning + turning;
        own.spinning = own.spinning - turning;
        outboard.moment = outboard.moment + Model::normal_part(spin, t) * turning;
      }
      if (general && chain.loads.follower_density != 0) near = near - t * chain.loads.follower_density;
      if (general && loads_.exchange_.pack != nullptr) {
        const Vector push = couple(j, link, t, own) * 0.5;
        far = far + push;
        near = near + push;
      }
      if (has_mass_) {
        const Real sixth = bdf_.over_beta * (1.0 / 6) * link.mass, third = sixth + sixth;
        const Vector near_velocity = j > 0 ? history_.velocity(j - 1, bdf_.memory) : none();
        own.half_normal = own.half_normal + sixth * 3;
        own.turning = own.turning - sixth;
        own.spinning = own.spinning + sixth;
        far = far + far_velocity_ * third + near_velocity * sixth;
        near = near + far_velocity_ * sixth + near_velocity * third;
        far_velocity_ = near_velocity;
      }
      if (general && chain.has_rotary_inertia) {
        const Real inertia = bdf_.over_beta * link.rotary_inertia;
        own.turning = own.turning + inertia;
        own.spinning = own.spinning + inertia;
        outboard.moment = outboard.moment + history_.momentum(j, bdf_.memory) * inertia;
      }
      outboard.force = outboard.force + far;
      outboard.moment = add_cross(outboard.moment, t, outboard.force);
      outboard.force = outboard.force + near;
      outboard.add_segment(t, own);
    }

   private:
    static constexpr bool general = along == Along::anything;
    static HWY_INLINE Vector none() { return Model::vector({0, 0, 0}); }

    /// Puts the exchange table's drag in the place of the link's, for the midpoint's velocity alone.
    /// Returns the force that this and the ambient flow add at the midpoint.
    HWY_INLINE Vector couple(Index j, const Link& link, const Vector& t, SegmentImpedance<Real>& own) const {
      const Chain& chain = loads_.chain_;
      const Rows<Real> table = loads_.exchange_;
      const double unit = chain.length_unit * chain.length_unit / chain.moment_unit;
      const Real tangential = table.get(ExchangeLayout::drag(j)) * unit;
      const Real normal = table.get(ExchangeLayout::drag(j) + 1) * unit;
      const Real added = (normal - link.drag.normal) * 0.25;
      own.half_normal = own.half_normal + added * 2;
      own.excess = tangential - normal;
      own.turning = own.turning - added;
      own.spinning = own.spinning + added;
      const auto ambient =
          loads_.heading_.into_rod(table.template get<Vector3<Real>>(ExchangeLayout::ambient(j)));
      const Vector background = loads_.shear_ * (height_ + t.z * 0.5);
      const Vector flow = Model::vector(ambient) * (1 / chain.length_unit) + background;
      return flow * normal + t * (own.excess * dot(flow, t)) - drag_on(link, t, background);
    }

    const Loads& loads_;
    const Bdf2<Real>& bdf_;
    const History<Model> history_;
    const bool has_mass_, implicit_tension_;
    Vector pull_;  ///< of the fixed loads and the shear beyond
    Real height_;
    Vector far_velocity_;
  };

 private:
  const Chain& chain_;
  const Rows<Real> pack_, exchange_;
  const bool implicit_tension_;
  const Heading<Real> heading_;
  const Vector half_body_force_, shear_;
  const Spin flow_spin_;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
