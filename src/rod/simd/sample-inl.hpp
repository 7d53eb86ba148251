// A pack's first state, and what observers see of its present one.

#if defined(METACHRON_SAMPLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SAMPLE_INL
#undef METACHRON_SAMPLE_INL
#else
#define METACHRON_SAMPLE_INL
#endif

#include "rod/simd/base_load-inl.hpp"
#include "rod/simd/beat-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Leaves the preferred rotations in the workspace, and returns each lane's fault.
template <class Model>
HWY_NOINLINE typename Model::Real find_preferred(const Chain& chain, Rows<typename Model::Real> pack,
                                                 const Workspace<Model>& space) {
  Beat<Model> beat(chain, pack, space.curvature_table);
  const auto time = pack.get(PackLayout::time);
  const auto fault = chain.curvature.is_empty() ? 0 : 0 - beat.set_time(time);
  beat.set_phase(pack.get(PackLayout::frequency) * time + pack.get(PackLayout::phase_offset) +
                 pack.get(PackLayout::lead));
  beat.write_constants(space.preferred);
  beat.write_beating(space.preferred);
  return fault;
}

template <class Model>
void relax_pack(const Chain& chain, double* pack, void* workspace) {
  const History<Model> history(chain, {pack});
  const Workspace<Model> space(chain, workspace);
  find_preferred(chain, history.rows, space);
  for (Index j = 0; j < chain.segments(); ++j)
    history.rows.set(history.layout.rotation(j), space.preferred[j]);
}

/// Leaves the poses and the loads' formulas in the workspace, and returns each lane's fault.
template <class Model>
HWY_NOINLINE typename Model::Real find_loads(const Chain& chain, const History<Model>& history,
                                             const Workspace<Model>& space) {
  PoseWalk<Model> walk(BaseMotion<Model>::none());
  auto frame = clamp_of<Model>(history.rows);
  for (Index j = 0; j < chain.segments(); ++j) {
    const auto joint = frame.cross({history.rotation(j), Toward::tip});
    space.poses[j] = walk.next(frame, joint, Model::spin({0, 0, 0}));
  }
  return work_out<Model>(chain.loads.formulas, chain.segments(), history.rows,
                         history.rows.get(PackLayout::time), space.load_table, 0.5, space.poses, &walk.node);
}

template <class Model, class LoadKinds>
void sample_pack(const Chain& chain, const double* pack, double* table, void* workspace) {
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;
  const History<Model> history(chain, {const_cast<double*>(pack)});
  const Workspace<Model> space(chain, workspace);
  Real fault = find_preferred(chain, history.rows, space);
  if (!chain.loads.formulas.is_empty()) {
    const Real of_loads = find_loads(chain, history, space);
    if (chain.loads.flow_has_formulas) fault = select(fault < 0, fault, of_loads);
  }
  const Loads<Model, LoadKinds> loads(chain, history.rows, space.load_table);
  const auto axes = LaneAxes<Real>::of(history.rows);
  const Plumb<Model> plumb(history.rows);
  const Units<Real> units(history.rows);
  const Rows<Real> out{table};
  const Real h = units.length, per_length = 1 / h, moment_unit = 1 / units.per_moment,
             force_unit = moment_unit * per_length;
  const Real time = history.rows.get(PackLayout::time);
  const Bdf2<Real> no_step(1, 0);

  auto frame = clamp_of<Model>(history.rows);
  const BaseMotion<Model> base = last_base_motion(chain, history);
  Vector position = Model::vector({0, 0, 0}), velocity = base.velocity;
  Spin spin = base.spin;
  out.set(SampleLayout::base_velocity, axes.into_carpet(Model::in_space(velocity * h)));
  BaseLoad<Model> drag;
  Real elastic = 0, kinetic = 0, power = 0, sliding = 0;
  const double sliding_stiffness =
      chain.motors ? chain.motors->sliding_stiffness / (chain.segments() * chain.segments()) : 0;
  for (int j = 0; j < chain.segments(); ++j) {
    const LaneLink<Real> link = link_of<Model>(chain, history.rows, j);
    const Spin rotation = history.rotation(j), strain = rotation - space.preferred[j];
    const Turn<Real, Spin> turn(rotation, Toward::tip);
    spin = frame.cross(turn).add_in_world(spin, turn.own_spin(history.rotation_rate(j)));
    // A Newton step takes the frames' rounding out of the tangent's length.
    const Vector t = frame.tangent() * (1.5 - 0.5 * dot(frame.tangent(), frame.tangent()));

    // Velocity and drag vary linearly along a segment: a mean, and a rise from end to end.
    const Vector rise = add_cross(Model::vector({0, 0, 0}), spin, t), mean = velocity + rise * 0.5;
    const Pose<Model> pose{position + t * 0.5, frame.normal(), mean, spin};
    const Flow<Real> flow = loads.flow_at({j, link, t, plumb.height_of(pose.position), pose, no_step, time});
    const Vector force = drag_on(link, t, mean - Model::vector(flow.velocity));
    const Spin axial = Model::axial_part(spin, t);
    // The drag of the background flow is among the loads.
    drag.add(pose.position, drag_on(link, t, mean));
    drag.moment = add_cross(drag.moment + axial * link.drag.spin, t, rise * (link.drag.normal * (1.0 / 12)));
    power = power + dot(force, mean) +
            dot(drag_on(link, t, rise - Model::vector(flow.slope)), rise) * (1.0 / 12) +
            dot(spin - Model::spin(Model::in_space(t) * flow.spin), axial) * link.drag.spin;
    kinetic = kinetic + (dot(mean, mean) + dot(rise, rise) * (1.0 / 12)) * link.mass +
              dot(spin, spin + axial) * link.rotary_inertia;
    elastic = add_dot(elastic, strain, Model::elastic_moment(chain.links[j], strain));
    if (sliding_stiffness > 0) {
      sliding = sliding + Model::sliding_part(strain);
      elastic = elastic + sliding * sliding * sliding_stiffness;
    }

    position = position + t;
    velocity = velocity + rise;
    out.set(SampleLayout::position(j), axes.into_carpet(Model::in_space(position * h)));
    out.set(SampleLayout::velocity(j), axes.into_carpet(Model::in_space(velocity * h)));
    out.set(SampleLayout::curvature(j), Model::in_space(rotation * (per_length * (1 / joint_span(j)))));
    out.set(SampleLayout::force(j), axes.into_carpet(Model::in_space(force * force_unit)));
  }
  Vector3<Real> base_force = Model::in_space(drag.force * -1),
                base_moment = Model::in_space(drag.moment * -1);
  if (chain.loads.any) {
    // A formula such as sin(t) / t may have no value at the start, which no step needs.
    const BaseLoad<Model> sum = sum_of_loads<Model, LoadKinds>(chain, history, space.load_table);
    const auto is_finite = dot(sum.force, sum.force) + dot(sum.moment, sum.moment) < infinity;
    const auto is_unknown = (!(time > 0)) & (!is_finite);
    base_force = select(is_unknown, base_force, base_force + Model::in_space(sum.force));
    base_moment = select(is_unknown, base_moment, base_moment + Model::in_space(sum.moment));
  }
  if (chain.has_inertia()) {
    base_force = base_force + history.rows.template get<Vector3<Real>>(history.layout.inertia());
    base_moment = base_moment + history.rows.template get<Vector3<Real>>(history.layout.inertia() + 3);
  }
  out.set(SampleLayout::base_force, axes.into_carpet(base_force * force_unit));
  out.set(SampleLayout::base_moment, axes.into_carpet(base_moment * moment_unit));
  out.set(SampleLayout::elastic_energy, elastic * (moment_unit * 0.5));
  out.set(SampleLayout::kinetic_energy, kinetic * (moment_unit * 0.5));
  out.set(SampleLayout::power, power * moment_unit);
  out.set(SampleLayout::formula_fault, fault);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
