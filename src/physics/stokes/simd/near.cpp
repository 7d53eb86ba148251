// The part of the mobility that the mesh leaves out, for pairs of clusters, in each instruction set.

#include "physics/stokes/near_kernels.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/stokes/simd/near.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "physics/stokes/simd/constants-inl.hpp"
#include "physics/stokes/simd/pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

int* find_boxes(const Boxes& boxes, int cluster, int first, int last, float reach, int* found) {
  using Tag = hn::CappedTag<float, Boxes::overrun>;
  using Real = Lanes<Tag, 1>;
  const hn::RebindToSigned<Tag> whole;
  const Boxes all = boxes;
  const auto corner = [&](const auto& arrays) METACHRON_LAMBDA {
    return std::array<Real, 3>{arrays[0][cluster], arrays[1][cluster], arrays[2][cluster]};
  };
  const std::array<Real, 3> low = corner(all.low), high = corner(all.high);
  for (int start = first; start < last; start += Real::width) {
    Real squared = 0;
    for (int c = 0; c < 3; ++c) {
      const Real above = Real::load_unaligned(all.low[c] + start) - high[c];
      const Real gap = max(max(above, low[c] - Real::load_unaligned(all.high[c] + start)), 0);
      squared = squared + gap * gap;
    }
    const auto near =
        hn::And((squared < reach).part[0], hn::FirstN(Tag(), std::min(last - start, Real::width)));
    found += hn::CompressStore(hn::Iota(whole, start), hn::RebindMask(whole, near), whole, found);
  }
  return found;
}

/// The sixteen pairs of two clusters fill lanes in order: the first point of ours with each of theirs, then
/// the second, and so on. That takes one register or several, which are worked through one after another.
template <class Number>
struct Tiles {
  static constexpr int size = Cluster<Number>::size, pairs = size * size;
  using Tag = hn::CappedTag<Number, pairs>;
  using Row = Lanes<Tag, 1>;
  /// Two partners at once, so that their polynomials do not wait for each other.
  using Real = Lanes<Tag, 2>;
  using Vector = std::array<Real, 3>;
  static constexpr int width = Row::width, flow_width = std::max(width, size);

  static HWY_INLINE hn::Vec<Tag> ours(const std::array<Number, size>& values, int lane) {
    if constexpr (width <= size) {
      return hn::Set(Tag(), values[lane / size]);
    } else {
      const hn::RebindToSigned<Tag> whole;
      const auto points = hn::ShiftRight<2>(hn::Iota(whole, lane));
      return hn::TableLookupLanes(theirs(values, 0), hn::IndicesFromVec(Tag(), points));
    }
  }

  static HWY_INLINE hn::Vec<Tag> theirs(const std::array<Number, size>& values, int lane) {
    if constexpr (width <= size) {
      return hn::Load(Tag(), &values[lane % size]);
    } else if constexpr (sizeof(values) == 16) {
      return hn::LoadDup128(Tag(), values.data());
    } else {
      const auto half = hn::Load(hn::Half<Tag>(), values.data());
      return Combine(Tag(), half, half);
    }
  }

  static void sort_pairs(const Cluster<Number>* clusters, int cluster, std::span<const int> candidates,
                         Number reach, std::array<int*, pair_kinds>& ends) {
    using Tile = FixedLanes<Number, pairs>;
    const auto tile = [](const std::array<Number, size>& values, auto spread) METACHRON_LAMBDA {
      Tile all;
      for (int i = 0; i < pairs / width; ++i) all.part[i] = spread(values, i * width);
      return all;
    };
    const auto& own = clusters[cluster].position;
    const Tile x = tile(own[0], ours), y = tile(own[1], ours), z = tile(own[2], ours);
    const auto walk = [&](auto near_wall) METACHRON_LAMBDA {
      auto [apart_end, overlapping_end, mirrored_end] = ends;
      for (const int other : candidates) {
        const auto& position = clusters[other].position;
        const Tile dx = x - tile(position[0], theirs), dy = y - tile(position[1], theirs);
        const Tile zs = tile(position[2], theirs), across = dx * dx + dy * dy;
        const Tile squared = across + (z - zs) * (z - zs);
        const Index overlap = (squared < 4).any();
        *apart_end = *overlapping_end = other;
        apart_end += Index{(squared < reach).any()} - overlap;
        overlapping_end += overlap;
        if (!near_wall) continue;
        *mirrored_end = other;
        mirrored_end += Index{(across + (z + zs) * (z + zs) < reach).any()};
      }
      ends = {apart_end, overlapping_end, mirrored_end};
    };
    if ((z * z < reach).any()) {
      walk(std::true_type());
    } else {
      walk(std::false_type());
    }
  }

  /// Two polynomials in the squared distance, as Splitting holds them.
  static HWY_INLINE std::array<Real, 2> evaluate(const std::array<Number, 2>* terms, int count,
                                                 const Real& u) {
    Real first = terms[count - 1][0], second = terms[count - 1][1];
#pragma GCC unroll 8
    for (int power = count - 2; power >= 0; --power) {
      first = first * u + terms[power][0];
      second = second * u + terms[power][1];
    }
    return {first, second};
  }

  /// Calls `interact(their position, their force, weight, our flow, their flow)` for the partners. A cluster
  /// meets itself both ways, so that pair has the weight ½.
  template <class Interact>
  static HWY_INLINE void for_each_pair(const Cluster<Number>* clusters, int cluster,
                                       std::span<const int> list, int targets, Number* flows, int lane,
                                       Vector& flow, Interact interact) {
    for (const int* pair = list.data(); pair != list.data() + list.size(); pair += 2) {
      const int first = pair[0], second = pair[1];
      const auto read = [&](auto field) METACHRON_LAMBDA {
        Vector values;
        for (int c = 0; c < 3; ++c) {
          values[c].part[0] = theirs((clusters[first].*field)[c], lane);
          values[c].part[1] = theirs((clusters[second].*field)[c], lane);
        }
        return values;
      };
      static constexpr std::array<Number, 2> weights{1, 0.5};
      Real weight;
      weight.part[0] = hn::Set(Tag(), weights[first == cluster]);
      weight.part[1] = hn::Set(Tag(), weights[second == cluster]);
      // Both may go to the spare place, whose sum nobody reads.
      const std::array<Number*, 2> places{
          flows + Index{std::min(first, targets)} * 3 * flow_width + lane % flow_width,
          flows + Index{std::min(second, targets)} * 3 * flow_width + lane % flow_width};
      Vector back;
      for (int c = 0; c < 3; ++c) {
        for (int i = 0; i < 2; ++i) back[c].part[i] = hn::Load(Tag(), places[i] + c * flow_width);
      }
      interact(read(&Cluster<Number>::position), read(&Cluster<Number>::force), weight, flow, back);
      for (int c = 0; c < 3; ++c) {
        for (int i = 0; i < 2; ++i) hn::Store(back[c].part[i], Tag(), places[i] + c * flow_width);
      }
    }
  }

  static HWY_INLINE Vector own(const std::array<std::array<Number, size>, 3>& field, int lane) {
    Vector values;
    for (int c = 0; c < 3; ++c) values[c].part[0] = values[c].part[1] = ours(field[c], lane);
    return values;
  }

  static constexpr bool can_keep = Real::has_half_precision;

  /// Gives what `compute` does, and keeps it or recalls it as `use` says.
  template <KeptTensors::Use use, std::size_t count, class Compute>
  static HWY_INLINE std::array<Real, count> recall(std::uint16_t*& next, Compute compute) {
    std::array<Real, count> values;
    if constexpr (use != KeptTensors::read) values = compute();
    if constexpr (use != KeptTensors::none) {
      for (Real& value : values) {
        __builtin_prefetch(next + 1024);
        if constexpr (use == KeptTensors::read) {
          value = Real::load_half(next);
        } else {
          value.store_half(next);
        }
        next += Real::width;
      }
    }
    return values;
  }

  /// The isotropic and the dyadic part.
  template <bool may_overlap>
  static HWY_INLINE std::array<Real, 2> sharp_mobility(const Vector& r, const Real& weight, Number reach,
                                                       Number to_unit, const std::array<Number, 2>* terms,
                                                       int count) {
    // Blobs closer than this allows would have a dyadic factor beyond the range of half precision.
    constexpr double tiny = sizeof(Number) == sizeof(float) ? 1e-11 : 1e-30;
    const Real height = may_overlap ? r[2] * r[2] + tiny : r[2] * r[2];
    const Real squared = height + r[0] * r[0] + r[1] * r[1];
    const Powers<Real> w = whole_powers(squared);
    const FreeMobility<Real> whole = may_overlap ? at_any_distance(squared, w) : apart(w);
    const auto [smooth_isotropic, smooth_dyadic] = evaluate(terms, count, squared * to_unit - 1);
    const auto within = squared < reach;
    const Real isotropic = select(within, whole.isotropic - smooth_isotropic, 0);
    const Real dyadic = select(within, whole.dyadic - smooth_dyadic, 0);
    if (may_overlap) return {isotropic * weight, dyadic * weight};
    return {isotropic, dyadic};
  }

  template <KeptTensors::Use use>
  static HWY_INLINE void add_free(const SharpPart<Number>& sharp, const Cluster<Number>* clusters,
                                  int cluster, const Partners& partners, int targets, Number* flows, int lane,
                                  Vector& flow, std::uint16_t*& kept) {
    const Vector place = own(clusters[cluster].position, lane), force = own(clusters[cluster].force, lane);
    const Number reach = sharp.reach, to_unit = sharp.to_unit;
    const auto* terms = sharp.free.data();
    const auto add_list = [&](auto count, auto may_overlap) METACHRON_LAMBDA {
      for_each_pair(clusters, cluster, partners[may_overlap ? overlapping_pair : apart_pair], targets, flows,
                    lane, flow,
                    [&](const Vector& at, const Vector& push, const Real& weight, Vector& here, Vector& there)
                        METACHRON_LAMBDA {
                          const Vector r{place[0] - at[0], place[1] - at[1], place[2] - at[2]};
                          const std::array<Real, 2> m = recall<use, 2>(kept, [&]() METACHRON_LAMBDA {
                            return sharp_mobility<decltype(may_overlap)::value>(r, weight, reach, to_unit,
                                                                                terms, count);
                          });
                          const auto add = [&](const Vector& f, Vector& u) METACHRON_LAMBDA {
                            const Real radial = (r[0] * f[0] + r[1] * f[1] + r[2] * f[2]) * m[1];
                            for (int c = 0; c < 3; ++c) u[c] = u[c] + m[0] * f[c] + r[c] * radial;
                          };
                          add(push, here);
                          add(force, there);
                        });
    };
    with_constant<4, sizeof(Number) == sizeof(float) && use != KeptTensors::read ? 7 : 0>(
        static_cast<int>(sharp.free.size()), [&](auto count) METACHRON_LAMBDA {
          add_list(count, std::false_type());
          add_list(count, std::true_type());
        });
  }

  /// The sharp powers come from the recurrence in splitting.hpp.
  static HWY_INLINE PairTensor<Real> sharp_wall_tensor(const SharpPart<Number>& sharp, const Real& across,
                                                       const Real& z, const Real& source_z,
                                                       const Real& weight) {
    const Real sum = z + source_z, squared = across + sum * sum, bounded = min(squared, sharp.reach);
    Powers<Real> w = whole_powers(squared);
    auto [gaussian, smooth] =
        evaluate(sharp.seeds.data(), static_cast<int>(sharp.seeds.size()), bounded * sharp.to_unit - 1);
    const Real share = select(squared < sharp.reach, weight, 0);
    for (int n = 4; n >= 0; --n) {
      if (n < 4) smooth = bounded * smooth + gaussian * sharp.steps[n];
      w[n] = (w[n] - smooth) * share;
    }
    return wall_tensor(w, z, source_z);
  }

  template <KeptTensors::Use use>
  static HWY_INLINE void add_mirrored(const SharpPart<Number>& sharp, const Cluster<Number>* clusters,
                                      int cluster, std::span<const int> list, int targets, Number* flows,
                                      int lane, Vector& flow, std::uint16_t*& kept) {
    if (list.empty()) return;
    const Vector place = own(clusters[cluster].position, lane), force = own(clusters[cluster].force, lane);
    for_each_pair(clusters, cluster, list, targets, flows, lane, flow,
                  [&](const Vector& at, const Vector& push, const Real& weight, Vector& here, Vector& there)
                      METACHRON_LAMBDA {
                        const Separation<Real> r(place[0] - at[0], place[1] - at[1]);
                        const auto [along, shear, from_vertical, to_vertical, vertical] =
                            recall<use, 5>(kept, [&]() METACHRON_LAMBDA {
                              const PairTensor<Real> m =
                                  sharp_wall_tensor(sharp, r.across, place[2], at[2], weight);
                              return std::array{m.along, m.shear, m.from_vertical, m.to_vertical, m.vertical};
                            });
                        add_flow({along, shear, from_vertical, to_vertical, vertical}, r, push, here);
                        add_flow({along, shear, to_vertical, from_vertical, vertical}, r, force, there);
                      });
  }

  template <KeptTensors::Use use>
  static HWY_NOINLINE std::uint16_t* add_tiles(const SharpPart<Number>& sharp,
                                               const Cluster<Number>* clusters, int cluster,
                                               const Partners& partners, int targets, Number* flows,
                                               std::uint16_t* kept) {
    HWY_ALIGN Number sums[3][pairs];
    for (int lane = 0; lane < pairs; lane += width) {
      Vector flow{0, 0, 0};
      add_free<use>(sharp, clusters, cluster, partners, targets, flows, lane, flow, kept);
      add_mirrored<use>(sharp, clusters, cluster, partners[mirrored_pair], targets, flows, lane, flow, kept);
      for (int c = 0; c < 3; ++c) hn::Store(hn::Add(flow[c].part[0], flow[c].part[1]), Tag(), &sums[c][lane]);
    }
    for (int c = 0; c < 3; ++c) {
      for (int point = 0; point < size; ++point) {
        const Number* sum = &sums[c][point * size];
        flows[(Index{cluster} * 3 + c) * flow_width + point] += (sum[0] + sum[1]) + (sum[2] + sum[3]);
      }
    }
    return kept;
  }

  static void add_pairs(const SharpPart<Number>& sharp, const Cluster<Number>* clusters, int cluster,
                        const Partners& partners, int targets, Number* flows, KeptTensors& kept) {
    auto* add = &add_tiles<KeptTensors::none>;
    if constexpr (can_keep) {
      if (kept.use == KeptTensors::write) add = &add_tiles<KeptTensors::write>;
      if (kept.use == KeptTensors::read) add = &add_tiles<KeptTensors::read>;
    }
    kept.next = add(sharp, clusters, cluster, partners, targets, flows, kept.next);
  }

  static NearKernels<Number> kernels() {
    return {flow_width, can_keep, &find_boxes, &sort_pairs, &add_pairs};
  }
};

}  // namespace

void build_near_kernels(NearKernels<float>& in_single, NearKernels<double>& in_double) {
  in_single = Tiles<float>::kernels();
  in_double = Tiles<double>::kernels();
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(build_near_kernels);

template <class Number>
const NearKernels<Number>& near_kernels() {
  static const auto both = [] {
    std::pair<NearKernels<float>, NearKernels<double>> built;
    HWY_DYNAMIC_DISPATCH(build_near_kernels)(built.first, built.second);
    return built;
  }();
  return std::get<NearKernels<Number>>(both);
}

template const NearKernels<float>& near_kernels();
template const NearKernels<double>& near_kernels();

}  // namespace metachron
#endif
