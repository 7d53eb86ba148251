// The sliding rate σ = γ̇ as one more unknown that passes along the chain, beside v and ω.
//
// Across joint j it grows by ċ₂ = a · (ω_j − ω_{j−1}), where a is the second column of the joint's G. So
// ρ = σ_j − a · ω_j = σ_{j−1} − a · ω_{j−1} is the same on both sides, just as the velocity is. The sweep
// changes from σ to ρ, eliminates the spin as ever, and changes back.

#if defined(METACHRON_SLIDING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SLIDING_INL
#undef METACHRON_SLIDING_INL
#else
#define METACHRON_SLIDING_INL
#endif

#include "rod/simd/history-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// What a body's sliding adds to its ArticulatedBody. It takes the torque p · v + q · ω + z σ − `torque`,
/// and σ adds p σ and q σ to the force and the moment that the body takes.
template <class Model, bool slides>
class SlidingBody {
 public:
  using Real = typename Model::Real;
  using Spin = typename Model::Spin;
  using Body = typename Model::ArticulatedBody;

  HWY_INLINE explicit SlidingBody(const Workspace<Model>& space) : own_(space.sliding()) {}

  /// In the place of the body's `add_joint`, once that has the segment.
  template <class Task>
  HWY_INLINE Spin add_joint(Index j, Body& body, Work<Model>& work, Task overlapped) {
    if constexpr (!slides) return body.add_joint(work, overlapped);
    const Spin axis = work.joint.sliding_axis();
    q_ = add_cross(q_, work.tangent, p_);
    z_ = z_ + own_[j].impedance;
    torque_ = torque_ + own_[j].torque;
    shift(body, axis);

    const Spin inverse = body.add_joint(work, overlapped);
    const auto& response = work.response;
    const Spin column = response.eliminate(q_), divided = Model::each_times(column, inverse);
    z_ = z_ - dot(divided, column);
    torque_ = torque_ - dot(response.free, column);
    p_ = p_ - response.onto_velocity(column);
    q_ = response.onto_spin(column);
    own_[j].from_sliding = response.substitute(divided);
    shift(body, axis * -1);
    return inverse;
  }

 private:
  /// Puts σ + `axis` · ω in the place of σ.
  HWY_INLINE void shift(Body& body, const Spin& axis) {
    body.add_dyads(axis, p_, q_ + axis * (z_ * 0.5));
    body.moment = body.moment + axis * torque_;
    q_ = q_ + axis * z_;
  }

  SlidingWork<Model>* const own_;
  typename Model::Vector p_ = Model::vector({0, 0, 0});
  Spin q_ = Model::spin({0, 0, 0});
  Real z_ = 0, torque_ = 0;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
