// The part of the mobility that the mesh leaves out, for pairs of clusters, in each instruction set.

#include "physics/stokes/sum/near_kernels.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/stokes/sum/simd/near.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "physics/stokes/kernel/simd/pairs-inl.hpp"
#include "support/constants-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

/// For each byte, the places of its set bits.
constexpr auto set_bits = [] {
  std::array<std::array<std::uint8_t, 8>, 256> places{};
  for (int byte = 0; byte < 256; ++byte) {
    for (int bit = 0, count = 0; bit < 8; ++bit) {
      if ((byte >> bit) % 2 == 1) places[byte][count++] = static_cast<std::uint8_t>(bit);
    }
  }
  return places;
}();

/// Appends `start` plus the number of each chosen lane. Where the processor cannot compress a register,
/// Highway's stand-in copies its table to the stack in every call.
template <class Tag, class Mask>
HWY_INLINE int* append_lanes(Tag tag, Mask chosen, int start, int* list) {
  const hn::RebindToSigned<Tag> whole;
  if constexpr (hn::MaxLanes(Tag()) > 8) {
    return list + hn::CompressStore(hn::Iota(whole, start), hn::RebindMask(whole, chosen), whole, list);
  } else {
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(tag, chosen, bits.data());
    const auto lanes = hn::LoadU(hn::Rebind<std::uint8_t, Tag>(), set_bits[bits[0]].data());
    hn::StoreU(hn::Add(hn::PromoteTo(whole, lanes), hn::Set(whole, start)), whole, list);
    return list + hwy::PopCount(bits[0]);
  }
}

int* find_boxes(const Boxes& boxes, int cluster, int first, int last, float reach, int* found) {
  using Tag = hn::CappedTag<float, Boxes::overrun>;
  using Real = Lanes<Tag, 1>;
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
    found = append_lanes(Tag(), near, start, found);
  }
  return found;
}

/// The sixteen pairs of two clusters fill lanes in order: the first point of ours with each of theirs, then
/// the second, and so on. That takes one register or several.
template <class Number>
struct Tiles {
  static constexpr int size = Cluster<Number>::size, pairs = size * size;
  using Tag = hn::CappedTag<Number, pairs>;
  using Row = Lanes<Tag, 1>;
  /// Two registers at once, so that their polynomials do not wait for each other. They hold two partners if a
  /// tile fits in one, and otherwise the same lanes of each half of a tile.
  using Real = Lanes<Tag, 2>;
  using Vector = std::array<Real, 3>;
  static constexpr int width = Row::width, flow_width = std::max(width, size);
  static constexpr int partners_at_once = width == pairs ? 2 : 1;
  static constexpr int second_lane = partners_at_once == 2 ? 0 : pairs / 2;
  using Points = FixedLanes<Number, size>;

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
                         Number reach, bool has_wall, std::array<int*, pair_kinds>& ends) {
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
    if (has_wall && (z * z < reach).any()) {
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
  static HWY_INLINE void for_each_pair(const Clusters<Number>& clusters, int cluster,
                                       std::span<const int> list, int lane, Vector& flow, Interact interact) {
    const auto [all, originals, targets, flows] = clusters;
    for (const int* next = list.data(); next != list.data() + list.size(); next += partners_at_once) {
      const std::array partner{next[0], next[partners_at_once - 1]};
      const std::array original{originals[partner[0]], originals[partner[1]]};
      static constexpr std::array<Number, 2> weights{1, 0.5};
      Real weight;
      Vector position, force, back{0, 0, 0};
      for (int i = 0; i < 2; ++i) {
        weight.part[i] = hn::Set(Tag(), weights[partner[i] == cluster]);
        for (int c = 0; c < 3; ++c) {
          position[c].part[i] = theirs(all[partner[i]].position[c], lane);
          force[c].part[i] = theirs(all[original[i]].force[c], lane);
        }
      }
      interact(position, force, weight, flow, back);
      // One after the other, since two partners may share a place.
      for (int i = 0; i < partners_at_once; ++i) {
        Number* place = flows + Index{std::min(original[i], targets)} * 3 * flow_width + lane % flow_width;
        for (int c = 0; c < 3; ++c, place += flow_width) {
          const auto& parts = back[c].part;
          const auto sum = partners_at_once == 2 ? parts[i] : hn::Add(parts[0], parts[1]);
          hn::Store(hn::Add(hn::Load(Tag(), place), sum), Tag(), place);
        }
      }
    }
  }

  static HWY_INLINE Vector own(const std::array<std::array<Number, size>, 3>& field, int lane) {
    Vector values;
    for (int c = 0; c < 3; ++c) {
      for (int i = 0; i < 2; ++i) values[c].part[i] = ours(field[c], lane + i * second_lane);
    }
    return values;
  }

  static constexpr bool can_keep = Real::has_half_precision;

  /// Gives what `compute` does, and keeps it or recalls it as `use` says.
  template <KeptTensors::Use use, std::size_t count, class Compute>
  static HWY_INLINE std::array<Real, count> recall(std::uint16_t*& next, Compute compute) {
    std::array<Real, count> values;
    if constexpr (use != KeptTensors::read) values = compute();
    if constexpr (use != KeptTensors::none) {
      constexpr int line = 32, ahead = 32 * line;
      for (std::size_t i = 0; i < count * Real::width; i += line) __builtin_prefetch(next + ahead + i);
      for (Real& value : values) {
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
  static HWY_INLINE void add_free(const SharpPart<Number>& sharp, const Clusters<Number>& clusters,
                                  int cluster, const Partners& partners, int lane, Vector& flow,
                                  std::uint16_t*& kept) {
    const Vector place = own(clusters.all[cluster].position, lane),
                 force = own(clusters.all[cluster].force, lane);
    const Number reach = sharp.reach, to_unit = sharp.to_unit;
    const auto* terms = sharp.free.data();
    const auto add_list = [&](auto count, auto may_overlap) METACHRON_LAMBDA {
      for_each_pair(clusters, cluster, partners[may_overlap ? overlapping_pair : apart_pair], lane, flow,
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
    constexpr int most_unrolled = sizeof(Number) > sizeof(float) || use == KeptTensors::read ? 0
                                  : use == KeptTensors::write                                ? 6
                                                                                             : 10;
    with_constant<4, most_unrolled>(static_cast<int>(sharp.free.size()), [&](auto count) METACHRON_LAMBDA {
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
    const PairTensor<Real> wall = wall_tensor(w, z, source_z);
    if (!sharp.images) return wall;
    return wall * sharp.images->wall + surface_tensor(w, sum) * sharp.images->surface;
  }

  template <KeptTensors::Use use>
  static HWY_INLINE void add_mirrored(const SharpPart<Number>& sharp, const Clusters<Number>& clusters,
                                      int cluster, std::span<const int> list, int lane, Vector& flow,
                                      std::uint16_t*& kept) {
    if (list.empty()) return;
    const Vector place = own(clusters.all[cluster].position, lane),
                 force = own(clusters.all[cluster].force, lane);
    for_each_pair(clusters, cluster, list, lane, flow,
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

  /// For each of our points, the sum over the four lanes of its pairs.
  static HWY_INLINE Points sum_by_point(const Number* tile) {
    const hn::CappedTag<Number, size> tag;
    Points sums;
    for (int i = 0; i < size / Points::register_width; ++i) {
      hn::Vec<decltype(tag)> a, b, c, d;
      hn::LoadInterleaved4(tag, tile + i * size * Points::register_width, a, b, c, d);
      sums.part[i] = hn::Add(hn::Add(a, b), hn::Add(c, d));
    }
    return sums;
  }

  template <KeptTensors::Use use>
  static HWY_NOINLINE std::uint16_t* add_tiles(const SharpPart<Number>& sharp,
                                               const Clusters<Number>& clusters, int cluster,
                                               const Partners& partners, std::uint16_t* kept) {
    HWY_ALIGN Number tiles[3][pairs];
    for (int lane = 0; lane < pairs - second_lane; lane += width) {
      Vector flow{0, 0, 0};
      add_free<use>(sharp, clusters, cluster, partners, lane, flow, kept);
      add_mirrored<use>(sharp, clusters, cluster, partners[mirrored_pair], lane, flow, kept);
      for (int c = 0; c < 3; ++c) {
        const auto& parts = flow[c].part;
        hn::Store(partners_at_once == 2 ? hn::Add(parts[0], parts[1]) : parts[0], Tag(), &tiles[c][lane]);
        if (partners_at_once == 1) hn::Store(parts[1], Tag(), &tiles[c][lane + second_lane]);
      }
    }
    for (int c = 0; c < 3; ++c) {
      Number* place = clusters.flows + (Index{cluster} * 3 + c) * flow_width;
      (Points::load(place) + sum_by_point(tiles[c])).store(place);
    }
    return kept;
  }

  static void add_pairs(const SharpPart<Number>& sharp, const Clusters<Number>& clusters, int cluster,
                        const Partners& partners, KeptTensors& kept) {
    auto* add = &add_tiles<KeptTensors::none>;
    if constexpr (can_keep) {
      if (kept.use == KeptTensors::write) add = &add_tiles<KeptTensors::write>;
      if (kept.use == KeptTensors::read) add = &add_tiles<KeptTensors::read>;
    }
    kept.next = add(sharp, clusters, cluster, partners, kept.next);
  }

  /// Calls `work` with a cluster's number of points, as a constant if it is full.
  template <class Work>
  static HWY_INLINE void with_count(const PointRun& run, Work work) {
    with_constant<size, size>(run.count, work);
  }

  static void set_forces(std::span<const PointRun> runs, const Triple* forces, double factor,
                         Cluster<Number>* HWY_RESTRICT clusters) {
    for (const PointRun& run : runs) {
      const Triple* given = forces + run.first;
      with_count(run, [&](auto count) METACHRON_LAMBDA {
        for (int c = 0; c < 3; ++c) {
          for (int k = 0; k < count; ++k) clusters->force[c][k] = static_cast<Number>(factor * given[k][c]);
        }
      });
      ++clusters;
    }
  }

  static void take_flows(std::span<const PointRun> runs, Number* flows, double factor, Triple* velocities) {
    for (const PointRun& run : runs) {
      HWY_ALIGN Number sums[3][size];
      for (int c = 0; c < 3; ++c, flows += flow_width) {
        Points sum = Points::load(flows);
        for (int lane = size; lane < flow_width; lane += size) sum = sum + Points::load(flows + lane);
        sum.store(sums[c]);
        for (int lane = 0; lane < flow_width; lane += width) Row(0).store(flows + lane);
      }
      Triple* found = velocities + run.first;
      with_count(run, [&](auto count) METACHRON_LAMBDA {
        for (int k = 0; k < count; ++k) {
          for (int c = 0; c < 3; ++c) found[k][c] += factor * sums[c][k];
        }
      });
    }
  }

  static NearKernels<Number> kernels() {
    return {flow_width,  partners_at_once, can_keep,   &find_boxes,
            &sort_pairs, &set_forces,      &add_pairs, &take_flows};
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
