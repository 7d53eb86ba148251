// What a term gives: the force, torque and implicit parts that it adds to a segment's balance.

#if defined(METACHRON_TERMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_TERMS_INL
#undef METACHRON_TERMS_INL
#else
#define METACHRON_TERMS_INL
#endif

#include "rod/simd/history-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The force of a flow past a segment, in the chain's units.
template <class Real, class Vector>
HWY_INLINE Vector drag_on(const LaneLink<Real>& link, const Vector& tangent, const Vector& flow) {
  return flow * link.drag.normal + tangent * (link.impedance.excess * dot(flow, tangent));
}

/// Sums forces and torques, and brings them to the chain's units.
template <class Model>
struct Wrench {
  using Real = typename Model::Real;

  typename Model::Vector& force;
  typename Model::Spin& moment;
  const Real &per_force, &per_torque;

  HWY_INLINE void add_force(const Vector3<Real>& f) const { force = force + Model::vector(f) * per_force; }
  HWY_INLINE void add_torque(const Vector3<Real>& m) const { moment = moment + Model::spin(m) * per_torque; }
};

/// Takes terms per length, in the deck's units. `force` is the half that acts at either end of the segment.
///
/// A term's force and torque are those at the guessed pose. If they change quickly with the pose, it also
/// gives a stiffness, and the step takes the way from the guess to its end implicitly. That way is O(Δt²),
/// so the stiffness decides stability alone. It need not be exact, but must not be negative.
template <class Model>
struct SegmentTerms : Wrench<Model> {
  using Real = typename Model::Real;

  const typename Model::Vector& tangent;
  const Pose<Model>& guess;
  const Real& beta;
  SegmentImpedance<Real>& own;
  typename Model::ArticulatedBody& body;
  const Real& per_drag;

  /// The force −Z v, for the midpoint's velocity v.
  HWY_INLINE void add_drag(const Symmetric3<Real>& drag) const {
    body.add_at(tangent * -0.5, drag * per_drag);
  }

  /// The force −Z (v − v_guess).
  HWY_INLINE void add_impedance(const Symmetric3<Real>& impedance) const {
    add_drag(impedance);
    this->force =
        this->force + Model::vector(impedance.full() * Model::in_space(guess.velocity)) * (per_drag * 0.5);
  }

  /// −∂f/∂x, for the midpoint's position x.
  HWY_INLINE void add_stiffness(const Symmetric3<Real>& stiffness) const { add_impedance(stiffness * beta); }

  /// The torque per radian against a turn of the tangent.
  HWY_INLINE void add_turning_stiffness(const Real& stiffness) const {
    resist_turn(beta * stiffness * this->per_torque, guess.spin);
  }

  /// The same against any turn of the material frame.
  HWY_INLINE void add_turning_stiffness(const Symmetric3<Real>& stiffness) const {
    body.resist_spin(stiffness * (beta * this->per_torque), guess.spin);
  }

  /// In the chain's units.
  HWY_INLINE void resist_turn(const Real& impedance, const typename Model::Spin& guessed_spin) const {
    own.turning = own.turning + impedance;
    own.spinning = own.spinning - impedance;
    body.moment = body.moment + Model::normal_part(guessed_spin, tangent) * impedance;
  }
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
