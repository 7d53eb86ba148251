// The pair mobility of pair_tensor.hpp, and its sum over all sources.

#if defined(METACHRON_PAIRS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_PAIRS_INL
#undef METACHRON_PAIRS_INL
#else
#define METACHRON_PAIRS_INL
#endif

#include "physics/stokes/kernel/kernels.hpp"
#include "support/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The free-space mobility isotropic · I + dyadic · r rᵀ.
template <class Real>
struct FreeMobility {
  Real isotropic, dyadic;
};

/// Rotne, Prager and Yamakawa, for blobs that do not overlap.
template <class Real>
HWY_INLINE FreeMobility<Real> apart(const Powers<Real>& w) {
  return {w[0] + w[1] * (2.0 / 3), w[1] - w[2] * 2};
}

template <class Real>
HWY_INLINE PairTensor<Real> free_tensor(const FreeMobility<Real>& m, const Real& dz) {
  const Real mixed = m.dyadic * dz;
  return {m.isotropic, m.dyadic, mixed, mixed, m.isotropic + mixed * dz};
}

/// The wall's correction by Swan and Brady (2007), for a target at the height z and a source at zs.
template <class Real>
HWY_INLINE PairTensor<Real> wall_tensor(const Powers<Real>& w, const Real& z, const Real& zs) {
  const auto& [w1, w3, w5, w7, w9] = w;
  const Real sum = z + zs, square = sum * sum, product = z * zs;
  const Real second = w5 - square * w7 * 5;
  const Real along = (second - w3) * (2.0 / 3) - w1 - 2 * (product * w3 - square * w5);
  const Real shear = second * 2 - w3 + product * w5 * 6 - (w7 - square * w9 * 7) * (10.0 / 3);
  const Real odd = sum * (shear + w3 - w7 * (20.0 / 3));
  const Real vertical =
      along + product * w3 * 4 - w5 * (8.0 / 3) - square * (shear + w3 * 2 + w5 * 4 - w7 * 20);
  return {along, shear, (zs - z) * w3 - odd, (zs - z) * w3 + odd, vertical};
}

/// The image in a free surface, for the sum of the two heights.
template <class Real>
HWY_INLINE PairTensor<Real> surface_tensor(const Powers<Real>& w, const Real& sum) {
  const PairTensor<Real> m = free_tensor(apart(w), sum);
  return {m.along, m.shear, 0 - m.from_vertical, m.to_vertical, 0 - m.vertical};
}

template <class Real>
HWY_INLINE PairTensor<Real> operator*(const PairTensor<Real>& a, double factor) {
  return {a.along * factor, a.shear * factor, a.from_vertical * factor, a.to_vertical * factor,
          a.vertical * factor};
}

template <class Real>
HWY_INLINE PairTensor<Real> operator+(const PairTensor<Real>& a, const PairTensor<Real>& b) {
  return {a.along + b.along, a.shear + b.shear, a.from_vertical + b.from_vertical,
          a.to_vertical + b.to_vertical, a.vertical + b.vertical};
}

template <class Real>
HWY_INLINE Powers<Real> whole_powers(const Real& squared) {
  const Real w1 = inverse_sqrt(squared), w2 = w1 * w1, w3 = w1 * w2, w5 = w3 * w2, w7 = w5 * w2;
  return {w1, w3, w5, w7, w7 * w2};
}

/// For blobs that may overlap, with w the powers of their distance.
template <class Real>
HWY_INLINE FreeMobility<Real> at_any_distance(const Real& squared, const Powers<Real>& w) {
  const FreeMobility<Real> far = apart(w);
  const auto overlap = squared < 4;
  return {select(overlap, 4.0 / 3 - squared * w[0] * 0.375, far.isotropic),
          select(overlap, w[0] * 0.125, far.dyadic)};
}

/// From a source to each target. The tiny term keeps a blob's own powers finite.
template <class Real>
struct Separation {
  Real dx, dy, across;

  HWY_INLINE Separation(const Real& x, const Real& y) : dx(x), dy(y), across(dx * dx + (dy * dy + 1e-30)) {}
};

template <class Real>
HWY_INLINE void add_flow(const PairTensor<Real>& m, const Separation<Real>& r,
                         const std::array<Real, 3>& force, std::array<Real, 3>& flow) {
  const auto& [fx, fy, fz] = force;
  const Real outward = r.dx * fx + r.dy * fy;
  const Real radial = m.shear * outward + m.from_vertical * fz;
  flow[0] = flow[0] + m.along * fx + r.dx * radial;
  flow[1] = flow[1] + m.along * fy + r.dy * radial;
  flow[2] = flow[2] + m.to_vertical * outward + m.vertical * fz;
}

template <class Real, bool has_wall>
void add_whole(std::span<const Blob> sources, double* block) {
  const Rows<Real> rows{block};
  const Real x = rows.get(0), y = rows.get(1), z = rows.get(2);
  std::array flow{rows.get(3), rows.get(4), rows.get(5)};
  for (const auto& [position, force] : sources) {
    const Separation<Real> r(x - position[0], y - position[1]);
    const Real zs = position[2], dz = z - zs, squared = r.across + dz * dz;
    PairTensor<Real> m = free_tensor(at_any_distance(squared, whole_powers(squared)), dz);
    if constexpr (has_wall) m = m + wall_tensor(whole_powers(r.across + (z + zs) * (z + zs)), z, zs);
    add_flow(m, r, {force[0], force[1], force[2]}, flow);
  }
  for (int c = 0; c < 3; ++c) rows.set(3 + c, flow[c]);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
