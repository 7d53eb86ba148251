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
    const Vector upper = vector_at(factors, FactorLayout::from_moment(j));
    const Vector lower = vector_at(factors, FactorLayout::from_moment(j) + 3);
    put(scratch, 3 * j,
        Symmetric3<Real>{upper.x, upper.y, upper.z, lower.x, lower.y, lower.z}.full() * moment);
    force = subtract_product(force + push, matrix_at(factors, FactorLayout::from_velocity(j)).transposed(),
                             moment);
    moment = matrix_at(factors, FactorLayout::from_spin(j)).transposed() * moment;
  }
  Vector velocity{0, 0, 0}, spin{0, 0, 0};
  for (Index j = 0; j < segments; ++j) {
    const Vector tangent = vector_at(factors, FactorLayout::tangent(j));
    spin = subtract_product(
        add_product(vector_at(scratch, 3 * j), matrix_at(factors, FactorLayout::from_spin(j)), spin),
        matrix_at(factors, FactorLayout::from_velocity(j)), velocity);
    const Vector far = add_cross(velocity, spin, tangent);
    Vector slip = vector_at(field, 3 * j) - (velocity + far) * 0.5;
    if (has_phase) slip = slip - vector_at(factors, FactorLayout::phase(j)) * shift;
    put(field, 3 * j, turned(times_drag(drag[j], tangent, slip), cosine, sine));
    velocity = far;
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
  return {Real::width, &respond, &filter};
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
