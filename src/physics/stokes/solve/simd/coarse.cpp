// Compiles the coarse flow's kernels for each instruction set, and picks among them at run time.

#include "physics/stokes/solve/coarse_kernels.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/stokes/solve/simd/coarse.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "support/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using Tag = hn::CappedTag<float, 16>;
using Real = Lanes<Tag, 1>;
/// Holds the three components at two levels of a column, and two numbers to spare.
using Eight = FixedLanes<float, 8>;
constexpr int width = Real::width;

/// The four columns' weights, for all lanes of one segment.
HWY_INLINE void write_weights(const float* fractions, float* weights) {
  const Real x = Real::load(fractions), y = Real::load(fractions + width), both = x * y;
  (1 - x - y + both).store(weights);
  (x - both).store(weights + width);
  (y - both).store(weights + 2 * width);
  both.store(weights + 3 * width);
}

HWY_INLINE void fetch_line(const float*& next) {
  constexpr int line = 16, to_second_level = 2;
  __builtin_prefetch(next, 0, to_second_level);
  next += line;
}

/// Eight numbers for each lane in turn become eight rows.
template <class RowTag = Tag>
HWY_INLINE std::array<Real, 8> transposed(const float* columns) {
  std::array<Real, 8> rows;
  if constexpr (hn::MaxLanes(RowTag()) == 1) {
    for (int i = 0; i < 8; ++i) rows[i] = columns[i];
  } else {
    hn::Vec<RowTag> first[4], second[4];
    hn::LoadInterleaved4(RowTag(), columns, first[0], first[1], first[2], first[3]);
    hn::LoadInterleaved4(RowTag(), columns + 4 * width, second[0], second[1], second[2], second[3]);
    for (int i = 0; i < 4; ++i) {
      rows[i].part[0] = ConcatEven(RowTag(), second[i], first[i]);
      rows[4 + i].part[0] = ConcatOdd(RowTag(), second[i], first[i]);
    }
  }
  return rows;
}

void gather(const PackSpots& spots, const float* patch, float* field, float* scratch,
            const float* wanted_soon) {
  const auto [segments, channels, row_size, corners, fractions] = spots;
  for (Index j = 0; j < segments; ++j) {
    HWY_ALIGN float weights[4 * width];
    write_weights(fractions + 3 * j * width, weights);
    HWY_FENCE;
    for (int lane = 0; lane < width; ++lane) {
      const float *near = patch + corners[j * width + lane], *far = near + row_size;
      const Eight sum = Eight::load_unaligned(near) * weights[lane] +
                        Eight::load_unaligned(near + channels) * weights[width + lane] +
                        Eight::load_unaligned(far) * weights[2 * width + lane] +
                        Eight::load_unaligned(far + channels) * weights[3 * width + lane];
      sum.store(scratch + 8 * (j * width + lane));
      fetch_line(wanted_soon);
    }
  }
  for (Index j = 0; j < segments; ++j) {
    const std::array<Real, 8> rows = transposed(scratch + 8 * j * width);
    const Real z = Real::load(fractions + (3 * j + 2) * width);
    for (int c = 0; c < 3; ++c) (rows[c] + (rows[3 + c] - rows[c]) * z).store(field + (3 * j + c) * width);
  }
}

void spread(const PackSpots& spots, const float* field, float* patch, float* scratch,
            const float* wanted_soon) {
  const auto [segments, channels, row_size, corners, fractions] = spots;
  // All that a point needs, at fixed distances from its first number.
  for (Index j = 0; j < segments; ++j) {
    float* rows = scratch + 8 * j * width;
    write_weights(fractions + 3 * j * width, rows);
    for (int c = 0; c < 3; ++c) Real::load(field + (3 * j + c) * width).store(rows + (4 + c) * width);
    Real::load(fractions + (3 * j + 2) * width).store(rows + 7 * width);
  }
  static constexpr std::array<std::array<float, 8>, 5> patterns{{{1, 0, 0, 1, 0, 0},
                                                                 {0, 1, 0, 0, 1, 0},
                                                                 {0, 0, 1, 0, 0, 1},
                                                                 {1, 1, 1, 0, 0, 0},
                                                                 {-1, -1, -1, 1, 1, 1}}};
  const auto pattern = [](int i) METACHRON_LAMBDA { return Eight::load_unaligned(patterns[i].data()); };
  const Eight x = pattern(0), y = pattern(1), z = pattern(2), low = pattern(3), rise = pattern(4);
  // A load that overlaps a recent store must wait for it. So points that follow each other lie four rods
  // apart.
  constexpr int stride = std::min(width, 4);
  for (Index j = 0; j < segments; ++j) {
#pragma GCC unroll 16
    for (int turn = 0; turn < width; ++turn) {
      const int lane = turn * stride % width + turn * stride / width;
      const float* point = scratch + 8 * j * width + lane;
      const Eight column = (x * point[4 * width] + y * point[5 * width] + z * point[6 * width]) *
                           (low + rise * point[7 * width]);
      float *near = patch + corners[j * width + lane], *far = near + row_size;
      const std::array nodes{near, near + channels, far, far + channels};
      Eight sums[4];
      for (int i = 0; i < 4; ++i) sums[i] = Eight::load_unaligned(nodes[i]) + column * point[i * width];
      for (int i = 0; i < 4; ++i) sums[i].store_unaligned(nodes[i]);
      fetch_line(wanted_soon);
    }
  }
}

/// Sums some terms over arrays, in runs that are short enough for single precision.
template <std::size_t count, class Terms>
HWY_INLINE std::array<double, count> sum_over(Index size, Terms terms) {
  constexpr Index run = 64 * width;
  std::array<double, count> totals{};
  for (Index first = 0; first < size; first += run) {
    std::array<Real, count> sums;
    sums.fill(0);
    for (Index i = first; i < std::min(first + run, size); i += width) terms(i, sums);
    for (std::size_t k = 0; k < count; ++k) totals[k] += hn::GetLane(hn::SumOfLanes(Tag(), sums[k].part[0]));
  }
  return totals;
}

Triple work_on(const CoarseForces& forces, const float* flow) {
  const std::array arrays{forces.residual, forces.flow, forces.product};
  return sum_over<3>(forces.size, [arrays, flow](Index i, std::array<Real, 3>& sums) METACHRON_LAMBDA {
    for (int k = 0; k < 3; ++k) sums[k] = sums[k] + Real::load(flow + i) * Real::load(arrays[k] + i);
  });
}

void take_step(const CoarseForces& forces, float kept, float step) {
  const auto [size, residual, flow, product] = forces;
  for (Index i = 0; i < size; i += width) {
    const Real before = Real::load(residual + i);
    const Real renewed = before + Real::load(flow + i) + Real::load(product + i) * kept;
    renewed.store(product + i);
    (before - renewed * step).store(residual + i);
    Real(0).store(flow + i);
  }
}

double dot_product(Index size, const float* a, const float* b) {
  return sum_over<1>(size, [=](Index i, std::array<Real, 1>& sums) METACHRON_LAMBDA {
    sums[0] = sums[0] + Real::load(a + i) * Real::load(b + i);
  })[0];
}

}  // namespace

CoarseKernels build_coarse_kernels() {
  return {&gather, &spread, &work_on, &take_step, &dot_product};
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(build_coarse_kernels);

const CoarseKernels& coarse_kernels() {
  static const CoarseKernels kernels = HWY_DYNAMIC_DISPATCH(build_coarse_kernels)();
  return kernels;
}

}  // namespace metachron
#endif
