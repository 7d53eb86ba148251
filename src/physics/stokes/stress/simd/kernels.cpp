// Compiles the stresses' pair sums for each instruction set, and picks among them at run time.

#include "physics/stokes/stress/stress_kernel.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/stokes/stress/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "support/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using Real = Lanes<hn::ScalableTag<double>, 1>;

/// From a source, or its image, to each target.
struct Way {
  Real rise, over_cube, over_fifth;

  /// Within the source's radius, the squared distance gives way to a parabola that never reaches zero.
  HWY_INLINE Way(const Real& across, const Real& its_rise, double radius) : rise(its_rise) {
    const Real squared = across + rise * rise;
    const double least = radius * radius;
    const Real inverse =
        inverse_sqrt(select(squared < least, squared * squared * (0.5 / least) + 0.5 * least, squared));
    over_cube = inverse * inverse * inverse;
    over_fifth = over_cube * inverse * inverse;
  }

  // The force has the part `up` along the rise, and `outward` is the rest times the way along the wall.

  HWY_INLINE Real of_force(const Real& outward, double up) const { return (outward + rise * up) * over_cube; }
  /// For a force at this height above a no-slip wall.
  HWY_INLINE Real of_image(const Real& outward, double up, double height) const {
    return (2 * height * up - outward - rise * up) * over_cube +
           (outward - rise * up) * rise * over_fifth * (6 * height);
  }
};

}  // namespace

void add_stresses(const StressKernel& kernel, std::span<const PointForce> sources, const Pair& shift,
                  double* block) {
  const Rows<Real> rows{block};
  const Real x = rows.get(0) - shift[0], y = rows.get(1) - shift[1], z = rows.get(2);
  const Real depth = max(kernel.ceiling - z, z - kernel.ceiling);
  Real first = 0, second = 0;
  for (const auto& [position, force, radius] : sources) {
    const Real dx = x - position[0], dy = y - position[1], across = dx * dx + dy * dy;
    const Real outward = dx * force[0] + dy * force[1];
    const double height = position[2], up = force[2];
    if (kernel.kind == Stress::wall_shear) {
      const Real size = (outward - height * up) * Way(across, height, radius).over_fifth * (6 * height);
      first = first + dx * size;
      second = second + dy * size;
      continue;
    }
    if (kernel.direct) first = first + Way(across, z - height, radius).of_force(outward, up);
    if (kernel.wall) first = first + Way(across, z + height, radius).of_image(outward, up, height);
    if (kernel.lid == 0 && kernel.surface == 0) continue;
    const Way way(across, depth + (kernel.ceiling - height), radius);
    first = first + way.of_image(outward, -up, kernel.ceiling - height) * kernel.lid +
            way.of_force(outward, up) * kernel.surface;
  }
  rows.set(3, rows.get(3) + first * (1 / (4 * pi)));
  rows.set(4, rows.get(4) + second * (1 / (4 * pi)));
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(add_stresses);

void StressKernel::add(std::span<const PointForce> sources, const Pair& shift, double* block) const {
  HWY_DYNAMIC_DISPATCH(add_stresses)(*this, sources, shift, block);
}

}  // namespace metachron
#endif
