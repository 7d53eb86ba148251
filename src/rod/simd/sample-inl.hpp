// A pack's first state, and what observers see of its present one.

#if defined(METACHRON_SAMPLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SAMPLE_INL
#undef METACHRON_SAMPLE_INL
#else
#define METACHRON_SAMPLE_INL
#endif

#include "rod/simd/beat-inl.hpp"
#include "rod/simd/segment-inl.hpp"
#include "rod/simd/terms-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class Model>
HWY_NOINLINE const typename Model::Spin* preferred_now(const Chain& chain, Rows<typename Model::Real> pack,
                                                       void* workspace) {
  const Workspace<Model> space(chain, workspace);
  Beat<Model> beat(chain);
  beat.set_phase(pack.get(PackLayout::frequency) * pack.get(PackLayout::time) +
                 pack.get(PackLayout::phase_offset) + pack.get(PackLayout::lead));
  beat.write_constants(space.preferred);
  beat.write_beating(space.preferred);
  return space.preferred;
}

template <class Model>
void relax_pack(const Chain& chain, double* pack, void* workspace) {
  const History<Model> history(chain, {pack});
  const auto* preferred = preferred_now<Model>(chain, history.rows, workspace);
  for (Index j = 0; j < chain.segments(); ++j) history.rows.set(history.layout.rotation(j), preferred[j]);
}

template <class Model>
void sample_pack(const Chain& chain, const double* pack, double* table, void* workspace) {
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;
  const History<Model> history(chain, {const_cast<double*>(pack)});
  const Spin* preferred = preferred_now<Model>(chain, history.rows, workspace);
  const Heading<Real> heading(history.rows);
  const Vector shear = Model::vector(heading.into_rod(chain.shear()));
  const Spin flow_spin = Model::spin(heading.into_rod(chain.flow_spin()));
  const Rows<Real> out{table};
  const double h = chain.length_unit, force_unit = chain.moment_unit / h;

  typename Model::Frame frame;
  Vector position = Model::vector({0, 0, 0}), velocity = position;
  Spin spin = Model::spin({0, 0, 0});
  Real elastic = 0, kinetic = 0, power = 0;
  for (int j = 0; j < chain.segments(); ++j) {
    const Link& link = chain.links[j];
    const Spin rotation = history.rotation(j), strain = rotation - preferred[j];
    const Turn<Real, Spin> turn(rotation, Toward::tip);
    spin = frame.cross(turn).add_in_world(spin, turn.own_spin(history.rotation_rate(j)));
    // A Newton step takes the frames' rounding out of the tangent's length.
    const Vector t = frame.tangent() * (1.5 - 0.5 * dot(frame.tangent(), frame.tangent()));

    // Velocity and drag vary linearly along a segment: a mean, and a rise from end to end.
    const Vector rise = add_cross(Model::vector({0, 0, 0}), spin, t), mean = velocity + rise * 0.5;
    const Vector force = drag_on(link, t, mean - shear * (position.z + 0.5 * t.z));
    const Spin axial = Model::axial_part(spin, t);
    power = power + dot(force, mean) + dot(drag_on(link, t, rise - shear * t.z), rise) * (1.0 / 12) +
            dot(spin - flow_spin, axial) * link.drag.spin;
    kinetic = kinetic + (dot(mean, mean) + dot(rise, rise) * (1.0 / 12)) * link.mass +
              dot(spin, spin + axial) * link.rotary_inertia;
    elastic = add_dot(elastic, strain, Model::elastic_moment(link, strain));

    position = position + t;
    velocity = velocity + rise;
    out.set(SampleLayout::position(j), heading.into_carpet(Model::in_space(position * h)));
    out.set(SampleLayout::velocity(j), heading.into_carpet(Model::in_space(velocity * h)));
    out.set(SampleLayout::curvature(j), Model::in_space(rotation * (1 / (h * joint_span(j)))));
    out.set(SampleLayout::force(j), heading.into_carpet(Model::in_space(force * force_unit)));
  }
  out.set(SampleLayout::elastic_energy, elastic * (chain.moment_unit / 2));
  out.set(SampleLayout::kinetic_energy, kinetic * (chain.moment_unit / 2));
  out.set(SampleLayout::power, power * chain.moment_unit);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
