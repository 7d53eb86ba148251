// The force and the moment that a rod puts on its base: the sum of all that acts on it, less its inertia.

#if defined(METACHRON_BASE_LOAD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_BASE_LOAD_INL
#undef METACHRON_BASE_LOAD_INL
#else
#define METACHRON_BASE_LOAD_INL
#endif

#include "rod/simd/loads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// In the chain's units and the axes of the base, with the moment about the root.
template <class Model>
struct BaseLoad {
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;

  Vector force;
  Spin moment;

  HWY_INLINE BaseLoad() : force(Model::vector({0, 0, 0})), moment(Model::spin({0, 0, 0})) {}

  HWY_INLINE void add(const Vector& place, const Vector& more) {
    force = force + more;
    moment = add_cross(moment, place, more);
  }
};

/// Only a step knows the accelerations, so one that ends where the rods may be observed keeps their load.
/// Call it before the step is committed.
template <class Model>
HWY_NOINLINE void keep_inertia(const Chain& chain, Rows<typename Model::Real> pack, const Work<Model>* work,
                               const Bdf2<typename Model::Real>& bdf,
                               const typename Model::Vector& base_velocity,
                               const typename Model::Real::Mask& where) {
  using Vector = typename Model::Vector;
  const History<Model> history(chain, pack);
  BaseLoad<Model> load;
  // Each is β times a node's deceleration.
  Vector node = load.force, near = load.force;
  if (chain.has_mass && chain.base_moves()) near = history.base_velocity(bdf.memory) - base_velocity;
  for (Index j = 0; j < chain.segments(); ++j) {
    const auto link = link_of<Model>(chain, pack, j);
    if (chain.has_mass) {
      const Vector far = history.velocity(j, bdf.memory) - work[j].result.velocity;
      const auto sixth = bdf.over_beta * (1.0 / 6) * link.mass;
      load.add(node, (near + near + far) * sixth);
      node = node + work[j].tangent;
      load.add(node, (near + far + far) * sixth);
      near = far;
    }
    if (chain.has_rotary_inertia)
      load.moment = load.moment + (history.momentum(j, bdf.memory) - work[j].result.momentum) *
                                      (bdf.over_beta * link.rotary_inertia);
  }
  history.replace(where, history.layout.inertia(), Model::in_space(load.force));
  history.replace(where, history.layout.inertia() + 3, Model::in_space(load.moment));
}

/// The sum of the loads on the pack's present state. A background flow is one of them, as the drag that it
/// would put on a rod at rest. `table` holds the formulas' values.
template <class Model, class LoadKinds>
HWY_NOINLINE BaseLoad<Model> sum_of_loads(const Chain& chain, const History<Model>& history,
                                          const double* table) {
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;
  const Loads<Model, LoadKinds> loads(chain, history.rows, table);
  const Plumb<Model> plumb(history.rows);
  const Units<Real> units(history.rows);
  const Real time = history.rows.get(PackLayout::time), per_torque = units.per_force();
  const Real per_half_force = units.per_force_density() * 0.5;
  const Bdf2<Real> no_step(0, 0);
  const BaseLoad<Model> none;
  BaseLoad<Model> sum;
  PoseWalk<Model> walk(BaseMotion<Model>::none());
  auto frame = clamp_of<Model>(history.rows);
  for (Index j = 0; j < chain.segments(); ++j) {
    const Turn<Real, Spin> turn(history.rotation(j), Toward::tip);
    const auto joint = frame.cross(turn);
    const Pose<Model> pose = walk.next(frame, joint, none.moment);
    const LaneLink<Real> link = link_of<Model>(chain, history.rows, j);
    const Vector t = frame.tangent();
    const Real height = plumb.height_of(pose.position);
    const typename Loads<Model, LoadKinds>::Site site{j, link, t, height, pose, no_step, time};

    // Without a step, the implicit parts have no effect.
    SegmentImpedance<Real> impedance = link.impedance;
    typename Model::ArticulatedBody body(none.force, none.moment);
    Vector half = loads.half_uniform_force();
    const SegmentTerms<Model> terms{
        {half, sum.moment, per_half_force, per_torque}, t, pose, no_step.beta, impedance, body, no_step.beta};
    loads.template add_along<false, true>(site, terms);
    loads.template add_along<true, true>(site, terms);
    sum.add(pose.position, half + half);
    if (j + 1 < chain.segments()) continue;

    // The rod's end lies half a joint's turn beyond the last segment.
    const Spin end_turn = joint.add_in_world(none.moment, turn.own_spin(turn.quarter * 2));
    const Pose<Model> end{walk.node, add_cross(pose.normal, end_turn, pose.normal), none.force, none.moment};
    Vector at_tip = none.force;
    loads.add_at_tip({j, link, add_cross(t, end_turn, t), plumb.height_of(walk.node), end, no_step, time},
                     at_tip, sum.moment);
    sum.add(walk.node, at_tip);
  }
  return sum;
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
