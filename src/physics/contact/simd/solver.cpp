// The contact solver's loops, in each instruction set.

#include <cstring>

#include "physics/contact/solver_kernels.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/contact/simd/solver.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "support/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

using PackTag = hn::CappedTag<float, 16>;
using Real = Lanes<PackTag, 1>;
constexpr Index width = hn::MaxLanes(PackTag());

using SumTag = hn::CappedTag<double, 4>;
using PartTag = hn::Rebind<float, SumTag>;
constexpr int sum_lanes = hn::MaxLanes(SumTag());

HWY_INLINE void add_to(Double4& sum, const Float4& force) {
  alignas(16) float parts[4];
  std::memcpy(parts, &force, sizeof(parts));
  for (int c = 0; c < 4; c += sum_lanes) {
    const auto part = hn::PromoteTo(SumTag(), hn::Load(PartTag(), parts + c));
    hn::Store(hn::Add(hn::Load(SumTag(), &sum.parts[c]), part), SumTag(), &sum.parts[c]);
  }
}

HWY_INLINE Float4 take(Double4& sum) {
  alignas(16) float parts[4];
  for (int c = 0; c < 4; c += sum_lanes) {
    hn::Store(hn::DemoteTo(PartTag(), hn::Load(SumTag(), &sum.parts[c])), PartTag(), parts + c);
    hn::Store(hn::Zero(SumTag()), SumTag(), &sum.parts[c]);
  }
  Float4 force;
  std::memcpy(&force, parts, sizeof(parts));
  return force;
}

void press(const ContactColumns& contacts, Double4* sums) {
  // Which contacts press is beyond any branch predictor.
  std::int32_t* last = contacts.pressing;
  for (Index i = 0; i < contacts.count; i += width) {
    const hn::RebindToSigned<PackTag> numbers;
    const auto presses = hn::Ne(hn::Load(PackTag(), contacts.force + i), hn::Zero(PackTag()));
    last += hn::CompressStore(hn::Iota(numbers, static_cast<std::int32_t>(i)),
                              hn::RebindMask(numbers, presses), numbers, last);
  }
  const ContactSite* sites = contacts.sites;
  const float* sizes = contacts.force;
  for (const std::int32_t i : std::span(contacts.pressing, last)) {
    const ContactSite& site = sites[i];
    const Float4 force = site.normal * sizes[i], on_a = force * site.share[0], on_b = force * site.share[1];
    Double4 *a = sums + site.node[0], *b = sums + site.node[1];
    add_to(a[0], force - on_a);
    add_to(a[1], on_a);
    add_to(b[0], on_b - force);
    add_to(b[1], -on_b);
  }
}

void find_gaps(const ContactColumns& contacts, const Float4* motion) {
  constexpr Index most_staged = 8 * ContactColumns::batch;
  alignas(64) Float4 parts[most_staged];
  for (Index first = 0; first < contacts.count; first += most_staged) {
    const Index count = std::min(most_staged, contacts.count - first);
    const ContactSite* sites = contacts.sites + first;
    for (Index i = 0; i < count; ++i) {
      const ContactSite& site = sites[i];
      const Float4 *a = motion + site.node[0], *b = motion + site.node[1];
      parts[i] = (a[0] - b[0] + (a[1] - a[0]) * site.share[0] - (b[1] - b[0]) * site.share[1]) * site.normal;
    }
    for (Index i = 0; i < count; i += width) {
      Real x, y, z, unused;
      hn::LoadInterleaved4(PackTag(), reinterpret_cast<const float*>(parts + i), x.part[0], y.part[0],
                           z.part[0], unused.part[0]);
      (Real::load(contacts.given_gap + first + i) + x + y + z).store(contacts.gap + first + i);
    }
  }
}

HWY_INLINE Real misfit_at(const ContactColumns& contacts, Index i) {
  const Real excess =
      min(Real::load(contacts.gap + i), Real::load(contacts.compliance + i) * Real::load(contacts.force + i));
  return max(excess, 0 - excess);
}

float largest_misfit(const ContactColumns& contacts) {
  Real largest = 0;
  for (Index i = 0; i < contacts.count; i += width) largest = max(largest, misfit_at(contacts, i));
  return hn::GetLane(hn::MaxOfLanes(PackTag(), largest.part[0]));
}

/// The factors are those that gave airway carpets the fewest iterations. None is critical.
void weigh(const ContactColumns& contacts) {
  constexpr double open_weight = 0.2, weight_per_gap = 4, fall_per_gap = 0.3;
  for (Index i = 0; i < contacts.count; i += width) {
    const Real misfit = misfit_at(contacts, i), compliance = Real::load(contacts.compliance + i);
    const Real weight = select(misfit > 0, 1 + weight_per_gap * misfit,
                               open_weight / (1 + fall_per_gap * Real::load(contacts.gap + i)));
    select(compliance > 0, weight / sqrt(compliance), 0).store(contacts.step + i);
  }
}

/// Gaps are linear in the forces, so those of the extrapolated forces need no sweep of their own.
void take_step(const ContactColumns& contacts, float momentum, float least_force) {
  const ContactColumns c = contacts;
  const Real m = momentum;
  for (Index i = 0; i < c.count; i += width) {
    const Real gap = Real::load(c.gap + i), force = Real::load(c.force + i);
    const Real ahead = gap + m * (gap - Real::load(c.last_gap + i));
    max(force + m * (force - Real::load(c.last_force + i)) - Real::load(c.step + i) * ahead, least_force)
        .store(c.force + i);
    gap.store(c.last_gap + i);
    force.store(c.last_force + i);
  }
}

/// Several segments are staged at once, since a wide load must wait for narrow stores that are still under
/// way.
constexpr int staged_segments = 16;

void take_forces(int segments, int rods, Double4* sums, const Float4* given, float* field) {
  alignas(64) Float4 stage[staged_segments][width];
  for (Index first = 0; first < segments; first += staged_segments) {
    const Index count = std::min<Index>(staged_segments, segments - first);
    for (Index lane = 0; lane < width; ++lane) {
      const Index node = lane * (segments + 1) + first + 1;
      for (Index j = 0; j < count; ++j)
        stage[j][lane] = lane < rods ? take(sums[node + j]) - given[node + j] : Float4{};
    }
    for (Index j = 0; j < count; ++j, field += 3 * width) {
      hn::Vec<PackTag> x, y, z, unused;
      hn::LoadInterleaved4(PackTag(), reinterpret_cast<const float*>(stage[j]), x, y, z, unused);
      hn::Store(x, PackTag(), field);
      hn::Store(y, PackTag(), field + width);
      hn::Store(z, PackTag(), field + 2 * width);
    }
  }
}

void give_motion(int segments, int rods, const float* field, Float4* motion) {
  alignas(64) Float4 stage[staged_segments][width];
  for (Index first = 0; first < segments; first += staged_segments) {
    const Index count = std::min<Index>(staged_segments, segments - first);
    for (Index j = 0; j < count; ++j, field += 3 * width) {
      hn::StoreInterleaved4(hn::Load(PackTag(), field), hn::Load(PackTag(), field + width),
                            hn::Load(PackTag(), field + 2 * width), hn::Zero(PackTag()), PackTag(),
                            reinterpret_cast<float*>(stage[j]));
    }
    for (Index lane = 0; lane < rods; ++lane) {
      for (Index j = 0; j < count; ++j) motion[lane * (segments + 1) + first + 1 + j] = stage[j][lane];
    }
  }
}

}  // namespace

SolverKernels build_solver_kernels() {
  return {&press, &find_gaps, &largest_misfit, &weigh, &take_step, &take_forces, &give_motion};
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(build_solver_kernels);

const SolverKernels& solver_kernels() {
  static const SolverKernels kernels = HWY_DYNAMIC_DISPATCH(build_solver_kernels)();
  return kernels;
}

}  // namespace metachron
#endif
