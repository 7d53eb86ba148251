// What may differ from rod to rod: its units, its clamp, its drag and inertia, and its rule for steps.

#if defined(METACHRON_OWN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_OWN_INL
#undef METACHRON_OWN_INL
#else
#define METACHRON_OWN_INL
#endif

#include "rod/pack.hpp"
#include "rod/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Between the deck's units and each lane's own.
template <class Real>
struct Units {
  Real length, per_moment;

  HWY_INLINE explicit Units(Rows<Real> pack)
      : length(pack.get(PackLayout::length_unit)), per_moment(pack.get(PackLayout::per_moment_unit)) {}

  HWY_INLINE Real per_force() const { return length * per_moment; }
  /// Turns a force per length into that on a segment; and a segment's drag too.
  HWY_INLINE Real per_force_density() const { return length * per_force(); }
};

template <class Model>
HWY_INLINE typename Model::Frame clamp_of(Rows<typename Model::Real> pack) {
  return typename Model::Frame(pack.template get<Quaternion<typename Model::Real>>(PackLayout::clamp));
}

/// The part of a Link in which rods may differ.
template <class Real>
struct LaneLink {
  DragOf<Real> drag;
  Real mass, rotary_inertia;
  SegmentImpedance<Real> impedance;
};

template <class Model, bool unequal>
class Links {
 public:
  using Real = typename Model::Real;

  HWY_INLINE Links(const Chain& chain, Rows<Real> pack)
      : links_(chain.links.data()), pack_(pack), layout_(chain, Model::model) {}

  HWY_INLINE LaneLink<Real> operator[](Index j) const {
    const Link& link = links_[j];
    if constexpr (unequal) {
      const auto [tangential, normal, spin] = pack_.template get<Vector3<Real>>(layout_.own_drag(j));
      return {{tangential, normal, spin},
              pack_.get(layout_.own_mass()) * link.mass,
              pack_.get(layout_.own_rotary_inertia()) * link.rotary_inertia,
              {normal * 0.5, tangential - normal, normal * (-1.0 / 6), spin + normal * (1.0 / 6)}};
    } else {
      const SegmentImpedance<double>& z = link.impedance;
      return {{link.drag.tangential, link.drag.normal, link.drag.spin},
              link.mass,
              link.rotary_inertia,
              {z.half_normal, z.excess, z.turning, z.spinning}};
    }
  }

 private:
  const Link* const links_;
  const Rows<Real> pack_;
  const PackLayout layout_;
};

/// Outside the sweep's loops.
template <class Model>
HWY_INLINE auto link_of(const Chain& chain, Rows<typename Model::Real> pack, Index j) {
  return chain.own.any ? Links<Model, true>(chain, pack)[j] : Links<Model, false>(chain, pack)[j];
}

template <class Real>
struct LaneRule {
  const StepRule& shared;
  Rows<Real> pack;

  template <double StepRule::*field>
  HWY_INLINE Real get() const {
    constexpr Index row = std::ranges::find(own_rule_fields, field) - own_rule_fields.begin();
    static_assert(row < own_tension);
    return shared.own_row > 0 ? pack.get(shared.own_row + row) : Real(shared.*field);
  }

  /// One where it is implicit, or else zero.
  HWY_INLINE Real tension() const {
    return shared.own_row > 0 ? pack.get(shared.own_row + own_tension) : Real(1);
  }

  /// The square by which a step is judged, if any lane estimates its error.
  HWY_INLINE Real measure(const Real& squared_error, const Real& squared_turn) const {
    if (shared.own_row == 0 || shared.controls_error()) return squared_error;
    return select(get<&StepRule::most_error>() > 0, squared_error, squared_turn);
  }
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
