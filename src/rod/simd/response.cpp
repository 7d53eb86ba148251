// The sweep for a further right-hand side, with the kept factors, in each instruction set.

#include "rod/exchange.hpp"
#include "rod/response_kernels.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rod/simd/response.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "rod/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using Real = Lanes<hn::CappedTag<float, 16>, 1>;
using Vector = Vector3<Real>;

HWY_INLINE Real number_at(const float* table, Index row) {
  return Real::load(table + row * Real::width);
}
HWY_INLINE Vector vector_at(const float* table, Index row) {
  return {number_at(table, row), number_at(table, row + 1), number_at(table, row + 2)};
}
HWY_INLINE Matrix3<Real> matrix_at(const float* table, Index row) {
  return {vector_at(table, row), vector_at(table, row + 3), vector_at(table, row + 6)};
}
HWY_INLINE void put(float* table, Index row, const Vector& v) {
  v.x.store(table + row * Real::width);
  v.y.store(table + (row + 1) * Real::width);
  v.z.store(table + (row + 2) * Real::width);
}

HWY_INLINE Vector turned(const Vector& v, const Real& cosine, const Real& sine) {
  return {cosine * v.x - sine * v.y, sine * v.x + cosine * v.y, v.z};
}

HWY_INLINE Vector times_drag(const std::array<float, 2>& drag, const Vector& tangent, const Vector& v) {
  return v * drag[1] + tangent * (dot(v, tangent) * (drag[0] - drag[1]));
}

HWY_INLINE Matrix3<Real> from_moment_at(const float* factors, Index j) {
  const Vector upper = vector_at(factors, FactorLayout::from_moment(j));
  const Vector lower = vector_at(factors, FactorLayout::from_moment(j) + 3);
  return Symmetric3<Real>{upper.x, upper.y, upper.z, lower.x, lower.y, lower.z}.full();
}

/// Hands the force and moment that reach joint j on to the segment before, and keeps the spin that they
/// cause.
HWY_INLINE void pass_joint(const float* factors, Index j, Vector& force, Vector& moment, float* scratch) {
  put(scratch, 3 * j, from_moment_at(factors, j) * moment);
  force = subtract_product(force, matrix_at(factors, FactorLayout::from_velocity(j)).transposed(), moment);
  moment = matrix_at(factors, FactorLayout::from_spin(j)).transposed() * moment;
}

HWY_INLINE Vector spin_of(const float* factors, Index j, const Vector& velocity, const Vector& parent_spin,
                          const float* scratch) {
  return subtract_product(
      add_product(vector_at(scratch, 3 * j), matrix_at(factors, FactorLayout::from_spin(j)), parent_spin),
      matrix_at(factors, FactorLayout::from_velocity(j)), velocity);
}

void respond(const float* factors, std::span<const std::array<float, 2>> drag, bool has_phase, float* field,
             float* scratch) {
  const Real cosine = number_at(factors, FactorLayout::direction_cosine);
  const Real sine = number_at(factors, FactorLayout::direction_sine);
  const Index segments = std::ssize(drag);
  Vector force{0, 0, 0}, moment{0, 0, 0};
  Real shift = 0;
  for (Index j = segments - 1; j >= 0; --j) {
    const Vector tangent = vector_at(factors, FactorLayout::tangent(j));
    const Vector flow = turned(vector_at(field, 3 * j), cosine, 0 - sine),
                 push = times_drag(drag[j], tangent, flow);
    put(field, 3 * j, flow);
    if (has_phase) shift = add_dot(shift, push, vector_at(factors, FactorLayout::phase(j)));
    moment = add_cross(moment, tangent, force + push * 0.5);
    force = force + push;
    pass_joint(factors, j, force, moment, scratch);
  }
  Vector velocity{0, 0, 0}, spin{0, 0, 0};
  for (Index j = 0; j < segments; ++j) {
    const Vector tangent = vector_at(factors, FactorLayout::tangent(j));
    spin = spin_of(factors, j, velocity, spin, scratch);
    const Vector far = add_cross(velocity, spin, tangent);
    Vector slip = vector_at(field, 3 * j) - (velocity + far) * 0.5;
    if (has_phase) slip = slip - vector_at(factors, FactorLayout::phase(j)) * shift;
    put(field, 3 * j, turned(times_drag(drag[j], tangent, slip), cosine, sine));
    velocity = far;
  }
}

/// The motion of segment j's far end with a shift of the phase, given that of its near end.
HWY_INLINE Vector next_phase_motion(const float* factors, Index j, const Vector& near) {
  return vector_at(factors, FactorLayout::phase(j)) * 2 - near;
}

void comply(const float* factors, int segments, bool has_phase, float* field, float* scratch) {
  const Real cosine = number_at(factors, FactorLayout::direction_cosine);
  const Real sine = number_at(factors, FactorLayout::direction_sine);
  Vector with_phase{0, 0, 0};
  Real shift = 0;
  for (Index j = 0; has_phase && j < segments; ++j) {
    with_phase = next_phase_motion(factors, j, with_phase);
    shift = add_dot(shift, turned(with_phase, cosine, sine), vector_at(field, 3 * j));
  }
  Vector force{0, 0, 0}, moment{0, 0, 0};
  for (Index j = segments - 1; j >= 0; --j) {
    force = force + turned(vector_at(field, 3 * j), cosine, 0 - sine);
    moment = add_cross(moment, vector_at(factors, FactorLayout::tangent(j)), force);
    pass_joint(factors, j, force, moment, scratch);
  }
  Vector velocity{0, 0, 0}, spin{0, 0, 0};
  with_phase = velocity;
  for (Index j = 0; j < segments; ++j) {
    spin = spin_of(factors, j, velocity, spin, scratch);
    velocity = add_cross(velocity, spin, vector_at(factors, FactorLayout::tangent(j)));
    if (has_phase) with_phase = next_phase_motion(factors, j, with_phase);
    put(field, 3 * j, turned(has_phase ? velocity + with_phase * shift : velocity, cosine, sine));
  }
}

/// sum + A B
HWY_INLINE Matrix3<Real> add_products(const Matrix3<Real>& sum, const Matrix3<Real>& a,
                                      const Matrix3<Real>& b) {
  return {add_product(sum.x, a, b.x), add_product(sum.y, a, b.y), add_product(sum.z, a, b.z)};
}

/// The compliance of a segment's spin ω and of its far end's velocity v follows from its parent's as a
/// covariance would, under ω = S ω_parent − V v_parent + (a part with the covariance from_moment).
void own_compliance(const float* factors, int segments, bool has_phase, float* matrices) {
  using Matrix = Matrix3<Real>;
  const Real cosine = number_at(factors, FactorLayout::direction_cosine);
  const Real sine = number_at(factors, FactorLayout::direction_sine);
  const auto turned_columns = [&](const Matrix& m) METACHRON_LAMBDA {
    return Matrix{turned(m.x, cosine, sine), turned(m.y, cosine, sine), turned(m.z, cosine, sine)};
  };
  Vector with_phase{0, 0, 0};
  const Matrix none{with_phase, with_phase, with_phase};
  Matrix vv = none, wv = none, ww = none;
  for (Index j = 0; j < segments; ++j) {
    const Matrix s = matrix_at(factors, FactorLayout::from_spin(j));
    const Matrix v = matrix_at(factors, FactorLayout::from_velocity(j));
    const Matrix minus_v{v.x * -1, v.y * -1, v.z * -1};
    const Matrix with_spin = add_products(add_products(none, s, ww), minus_v, wv.transposed());
    const Matrix with_velocity = add_products(add_products(none, s, wv), minus_v, vv);
    ww = add_products(add_products(from_moment_at(factors, j), with_spin, s.transposed()), with_velocity,
                      minus_v.transposed());
    // v = v_parent − t × ω
    const Vector back = vector_at(factors, FactorLayout::tangent(j)) * -1;
    wv = add_cross(with_velocity.transposed(), back, ww).transposed();
    vv = add_cross(add_cross(vv, back, with_velocity).transposed(), back, wv);

    if (has_phase) with_phase = next_phase_motion(factors, j, with_phase);
    const Matrix own = Symmetric3<Real>::of(vv).plus_dyad(1, with_phase).full();
    const auto m = Symmetric3<Real>::of(turned_columns(turned_columns(own).transposed()));
    put(matrices, 6 * j, {m.xx, m.xy, m.xz});
    put(matrices, 6 * j + 3, {m.yy, m.yz, m.zz});
  }
}

void filter(const float* factors, int segments, const float* along, const float* across, float* field,
            float* scratch) {
  const Real cosine = number_at(factors, FactorLayout::direction_cosine);
  const Real sine = number_at(factors, FactorLayout::direction_sine);
  const auto tangent = [&](Index j) METACHRON_LAMBDA {
    return turned(vector_at(factors, FactorLayout::tangent(j)), cosine, sine);
  };
  for (Index j = 0; j < segments; ++j) {
    const Vector t = tangent(j), value = vector_at(field, 3 * j);
    const Real part = dot(value, t);
    put(scratch, 4 * j, value - t * part);
    part.store(scratch + (4 * j + 3) * Real::width);
  }
  for (Index i = 0; i < segments; ++i) {
    Vector sum{0, 0, 0};
    Real part = 0;
    for (Index j = 0; j < segments; ++j) {
      sum = sum + vector_at(scratch, 4 * j) * across[i * segments + j];
      part = part + number_at(scratch, 4 * j + 3) * along[i * segments + j];
    }
    put(field, 3 * i, sum + tangent(i) * part);
  }
}

}  // namespace

ResponseKernels build_response_kernels() {
  return {Real::width, &respond, &filter, &comply, &own_compliance};
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(build_response_kernels);

const ResponseKernels& response_kernels() {
  static const ResponseKernels kernels = HWY_DYNAMIC_DISPATCH(build_response_kernels)();
  return kernels;
}

}  // namespace metachron
#endif
