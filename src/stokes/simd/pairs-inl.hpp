// The pair mobility of pair_tensor.hpp, whole and split, and its sum over sources.

#if defined(METACHRON_PAIRS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_PAIRS_INL
#undef METACHRON_PAIRS_INL
#else
#define METACHRON_PAIRS_INL
#endif

#include "stokes/kernels.hpp"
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

/// Adds the wall's correction by Swan and Brady (2007), for a target at the height z and a source at zs.
template <class Real>
HWY_INLINE PairTensor<Real> with_wall(const PairTensor<Real>& m, const Powers<Real>& w, const Real& z,
                                      const Real& zs) {
  const auto& [w1, w3, w5, w7, w9] = w;
  const Real sum = z + zs, square = sum * sum, product = z * zs;
  const Real second = w5 - square * w7 * 5;
  const Real along = (second - w3) * (2.0 / 3) - w1 - 2 * (product * w3 - square * w5);
  const Real shear = second * 2 - w3 + product * w5 * 6 - (w7 - square * w9 * 7) * (10.0 / 3);
  const Real odd = sum * (shear + w3 - w7 * (20.0 / 3));
  const Real even = (z - zs) * w3;
  const Real vertical =
      along + product * w3 * 4 - w5 * (8.0 / 3) - square * (shear + w3 * 2 + w5 * 4 - w7 * 20);
  return {m.along + along, m.shear + shear, m.from_vertical - even - odd, m.to_vertical - even + odd,
          m.vertical + vertical};
}

template <class Real>
HWY_INLINE Powers<Real> whole_powers(const Real& squared) {
  const Real w1 = inverse_sqrt(squared), w2 = w1 * w1, w3 = w1 * w2, w5 = w3 * w2, w7 = w5 * w2;
  return {w1, w3, w5, w7, w7 * w2};
}

/// The first `count` smooth powers, by the recurrence in splitting.hpp.
template <int count, class Real>
HWY_INLINE Powers<Real> smooth_powers(const Splitting& split, const Real& squared) {
  const Real u = min(squared * split.to_unit - 1, 1);
  const std::vector<double>& highest = count == 3 ? split.fifth : split.ninth;
  Real gaussian = split.gaussian.back(), power = highest.back();
  for (std::size_t i = highest.size() - 1; i-- > 0;) {
    gaussian = gaussian * u + split.gaussian[i];
    power = power * u + highest[i];
  }
  Powers<Real> w{power, power, power, power, power};
  for (int n = count - 2; n >= 0; --n) w[n] = squared * w[n + 1] + gaussian * split.steps[n];
  return w;
}

/// Adds the sources' flow to a block of targets. With `near`, only the part that the mesh leaves out.
template <class Real, bool near>
void add_pairs(const Splitting& split, const Blob* sources, std::span<const Stretch> stretches,
               double* block) {
  const Rows<Real> rows{block};
  const Real x = rows.get(0), y = rows.get(1), z = rows.get(2);
  const double lowest = *std::min_element(block + 2 * Real::width, block + 3 * Real::width);
  const double reach = split.cutoff * split.cutoff;
  Real ux = rows.get(3), uy = rows.get(4), uz = rows.get(5);
  for (const auto& [first, last] : stretches) {
    for (const Blob& source : std::span(sources + first, sources + last)) {
      const Real zs = source.position[2];
      const Real dx = x - source.position[0], dy = y - source.position[1], dz = z - zs;
      const Real across = dx * dx + (dy * dy + 1e-30);
      const Real squared = across + dz * dz;
      const auto within = squared < reach;
      if (near && !within.any()) continue;

      const Powers<Real> w = whole_powers(squared);
      const FreeMobility<Real> far = apart(w);
      const auto overlap = squared < 4;
      FreeMobility<Real> free{select(overlap, 4.0 / 3 - squared * w[0] * 0.375, far.isotropic),
                              select(overlap, w[0] * 0.125, far.dyadic)};
      if constexpr (near) {
        const FreeMobility<Real> smooth = apart(smooth_powers<3>(split, squared));
        free = {select(within, free.isotropic - smooth.isotropic, 0),
                select(within, free.dyadic - smooth.dyadic, 0)};
      }
      PairTensor<Real> m = free_tensor(free, dz);

      if (!near || lowest + source.position[2] < split.cutoff) {
        const Real mirrored = across + (z + zs) * (z + zs);
        Powers<Real> image = whole_powers(mirrored);
        if constexpr (near) {
          const Powers<Real> smooth = smooth_powers<5>(split, mirrored);
          for (int n = 0; n < 5; ++n) image[n] = select(mirrored < reach, image[n] - smooth[n], 0);
        }
        m = with_wall(m, image, z, zs);
      }

      const auto& [fx, fy, fz] = source.force;
      const Real outward = dx * fx + dy * fy;
      const Real radial = m.shear * outward + m.from_vertical * fz;
      ux = ux + m.along * fx + dx * radial;
      uy = uy + m.along * fy + dy * radial;
      uz = uz + m.to_vertical * outward + m.vertical * fz;
    }
  }
  rows.set(3, ux);
  rows.set(4, uy);
  rows.set(5, uz);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
