// The part of the mobility that the mesh leaves out, summed over the sources near a block of targets.

#if defined(METACHRON_NEAR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_NEAR_INL
#undef METACHRON_NEAR_INL
#else
#define METACHRON_NEAR_INL
#endif

#include "stokes/simd/pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Sorts the sources into lists by what they need, with no branch, and then works through each list.
/// It takes several sources at once, one to a register, so that their polynomials do not wait for each other.
template <class Tag>
class NearBlock {
 public:
  static constexpr int at_once = 2;
  using Row = Lanes<Tag, 1>;
  using Real = Lanes<Tag, at_once>;

  HWY_INLINE NearBlock(const Splitting& split, double* block)
      : split_(split), rows_{block}, reach_(split.cutoff * split.cutoff) {}

  HWY_INLINE void add(const Blob* sources, std::span<const Stretch> stretches) {
    const Row x = rows_.get(0), y = rows_.get(1), z = rows_.get(2), reach = reach_;
    List apart, overlapping, mirrored;
    Index aparts = 0, overlaps = 0, mirrors = 0, seen = 0;
    const auto flush = [&]() METACHRON_LAMBDA {
      add_list<Kind::apart>(apart, std::exchange(aparts, 0));
      add_list<Kind::overlapping>(overlapping, std::exchange(overlaps, 0));
      add_list<Kind::mirrored>(mirrored, std::exchange(mirrors, 0));
      seen = 0;
    };
    for (const auto [first, last] : stretches) {
      for (const Blob& source : std::span(sources + first, sources + last)) {
        const Separation<Row> r(x - source.position[0], y - source.position[1]);
        const Row dz = z - source.position[2], sum = z + source.position[2], squared = r.across + dz * dz;
        const Index overlap = (squared < 4).any();
        apart[aparts] = overlapping[overlaps] = mirrored[mirrors] = &source;
        aparts += Index{(squared < reach).any()} - overlap;
        overlaps += overlap;
        mirrors += Index{(r.across + sum * sum < reach).any()};
        if (++seen == capacity) flush();
      }
    }
    flush();
  }

 private:
  enum class Kind { apart, overlapping, mirrored };
  static constexpr int capacity = 256;
  using List = std::array<const Blob*, capacity + at_once>;

  template <Kind kind>
  HWY_NOINLINE void add_list(List& list, Index count) const {
    static constexpr Blob nothing{{0, 0, -1e6}, {}};
    std::fill_n(list.begin() + count, at_once, &nothing);
    const Real x = repeated(rows_.get(0)), y = repeated(rows_.get(1)), z = repeated(rows_.get(2));
    std::array<Real, 3> flow{0, 0, 0};
    for (Index first = 0; first < count; first += at_once) {
      const auto read = [&](Triple Blob::*field, int c) METACHRON_LAMBDA {
        Real values;
        for (int i = 0; i < at_once; ++i) values.part[i] = hn::Set(Tag(), (list[first + i]->*field)[c]);
        return values;
      };
      const Separation<Real> r(x - read(&Blob::position, 0), y - read(&Blob::position, 1));
      const Real zs = read(&Blob::position, 2), dz = kind == Kind::mirrored ? z + zs : z - zs;
      const Real squared = r.across + dz * dz;
      const PairTensor<Real> m = kind == Kind::mirrored ? wall_tensor(sharp_powers(squared), z, zs)
                                                        : free_tensor(sharp_mobility<kind>(squared), dz);
      add_flow(m, r, {read(&Blob::force, 0), read(&Blob::force, 1), read(&Blob::force, 2)}, flow);
    }
    for (int c = 0; c < 3; ++c) {
      Row sum = rows_.get(3 + c);
      for (int i = 0; i < at_once; ++i) sum.part[0] = hn::Add(sum.part[0], flow[c].part[i]);
      rows_.set(3 + c, sum);
    }
  }

  static HWY_INLINE Real repeated(const Row& row) {
    Real all;
    for (int i = 0; i < at_once; ++i) all.part[i] = row.part[0];
    return all;
  }

  /// Two polynomials in the squared distance, as Splitting holds them.
  HWY_INLINE std::array<Real, 2> evaluate(const std::vector<Pair>& terms, const Real& squared) const {
    const Real u = min(squared * split_.to_unit - 1, 1);
    const Pair* term = &terms.back();
    Real first = (*term)[0], second = (*term)[1];
    do {
      --term;
      first = first * u + (*term)[0];
      second = second * u + (*term)[1];
    } while (term != terms.data());
    return {first, second};
  }

  template <Kind kind>
  HWY_INLINE FreeMobility<Real> sharp_mobility(const Real& squared) const {
    const Powers<Real> w = whole_powers(squared);
    const FreeMobility<Real> whole = kind == Kind::apart ? apart(w) : at_any_distance(squared, w);
    const auto [isotropic, dyadic] = evaluate(split_.free, squared);
    const auto within = squared < reach_;
    return {select(within, whole.isotropic - isotropic, 0), select(within, whole.dyadic - dyadic, 0)};
  }

  /// By the recurrence in splitting.hpp.
  HWY_INLINE Powers<Real> sharp_powers(const Real& squared) const {
    Powers<Real> w = whole_powers(squared);
    auto [gaussian, smooth] = evaluate(split_.seeds, squared);
    for (int n = 4; n >= 0; --n) {
      if (n < 4) smooth = squared * smooth + gaussian * split_.steps[n];
      w[n] = select(squared < reach_, w[n] - smooth, 0);
    }
    return w;
  }

  const Splitting& split_;
  const Rows<Row> rows_;
  const double reach_;
};

template <class Tag>
void add_near(const Splitting& split, const Blob* sources, std::span<const Stretch> stretches,
              double* block) {
  NearBlock<Tag>(split, block).add(sources, stretches);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
