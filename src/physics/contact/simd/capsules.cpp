// Rules out pairs of moving capsules, in each instruction set.

#include "physics/contact/capsules.hpp"

#include <bit>

#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/contact/simd/capsules.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "rod/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using Real = Lanes<hn::CappedTag<float, 16>, 1>;
using Vector = Vector3<Real>;

/// Near the shortest line from a point of b to one of a. Any axis would give a sound verdict.
HWY_INLINE Vector parting_axis(const Vector& offset, const Vector& a, const Vector& b) {
  const Real aa = dot(a, a), bb = dot(b, b), ab = dot(a, b), ao = dot(a, offset), bo = dot(b, offset);
  const auto clamped = [](const Real& share) METACHRON_LAMBDA { return min(max(share, 0), 1); };
  const Real over_aa = 1 / aa, over_bb = 1 / bb, slope = ab * over_bb;
  const Real t = clamped(bo * over_bb + slope * clamped((slope * bo - ao) / max(aa - slope * ab, aa * 1e-6)));
  return offset + a * clamped((t * ab - ao) * over_aa) - b * t;
}

HWY_INLINE Real least_along(const Vector& axis, const Vector& offset, const Vector& a, const Vector& b) {
  return dot(axis, offset) + min(dot(axis, a), 0) - max(dot(axis, b), 0);
}

/// A plane that parts two capsules at both ends of the step does so throughout. `own` and `other` give a row.
template <class Own, class Other>
HWY_INLINE Real::Mask are_apart(Own own, const Vector& shift, Other other, const Real& reach,
                                const Real& core, const Real& foresight) {
  const auto vector = [](auto side, int row) METACHRON_LAMBDA {
    return Vector{side(row), side(row + 1), side(row + 2)};
  };
  const auto offset = [&](int row) METACHRON_LAMBDA { return vector(own, row) + shift - vector(other, row); };
  const Vector a = vector(own, Capsules::along_at_aim), b = vector(other, Capsules::along_at_aim);
  Vector axis = parting_axis(offset(Capsules::from_at_aim), a, b);
  axis = axis * inverse_sqrt(dot(axis, axis));
  const Real at_aim = least_along(axis, offset(Capsules::from_at_aim), a, b) - own(Capsules::bulge_at_aim) -
                      other(Capsules::bulge_at_aim);
  const Real at_start =
      least_along(axis, offset(Capsules::from_at_start), vector(own, Capsules::along_at_start),
                  vector(other, Capsules::along_at_start)) -
      own(Capsules::bulge_at_start) - other(Capsules::bulge_at_start);
  const Real touching = own(Capsules::radius) + other(Capsules::radius);
  // What is not a number counts as near.
  return (at_aim + foresight * min(at_aim - at_start, 0) > reach * touching) & (at_start > core * touching);
}

}  // namespace

Capsules::Numbers* find_near(const float* table, Index stride, Capsules::Range own, const Triple& shift,
                             Capsules::Range others, const Nearness& nearness, Capsules::Numbers* found) {
  static_assert(Capsules::most_own * Real::width <= 64);
  const Vector moved{shift[0], shift[1], shift[2]};
  const Real reach = nearness.reach, core = nearness.core, foresight = nearness.foresight;
  for (Index first = others.first; first < others.last; first += Real::width) {
    const auto other = [&](int row)
                           METACHRON_LAMBDA { return Real::load_unaligned(table + row * stride + first); };
    const std::uint64_t lanes = (std::uint64_t{1} << std::min<Index>(others.last - first, Real::width)) - 1;
    std::uint64_t near = 0;
    for (Index i = own.last - 1; i >= own.first; --i) {
      const auto one = [&](int row) METACHRON_LAMBDA { return Real(table[row * stride + i]); };
      near = near << Real::width | (~are_apart(one, moved, other, reach, core, foresight).bits() & lanes);
    }
    for (; near != 0; near &= near - 1) {
      const int bit = std::countr_zero(near);
      *found++ = {static_cast<std::int32_t>(own.first + bit / Real::width),
                  static_cast<std::int32_t>(first + bit % Real::width)};
    }
  }
  return found;
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(find_near);

Capsules::Numbers* find_near_capsules(const float* table, Index stride, Capsules::Range own,
                                      const Triple& shift, Capsules::Range others, const Nearness& nearness,
                                      Capsules::Numbers* found) {
  return HWY_DYNAMIC_DISPATCH(find_near)(table, stride, own, shift, others, nearness, found);
}

}  // namespace metachron
#endif
