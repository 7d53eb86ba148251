// A number with one rod, or one point, in each lane. Highway compiles this file once per instruction set.

#if defined(METACHRON_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_LANES_INL
#undef METACHRON_LANES_INL
#else
#define METACHRON_LANES_INL
#endif

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A lambda in a kernel must have its instruction set, and be inlined before its captures are given an
// address.
#undef METACHRON_LAMBDA
#define METACHRON_LAMBDA HWY_ATTR __attribute__((always_inline))

// Returns `expression`, in which i runs over the registers, as a Result.
#define METACHRON_EACH(Result, expression)                         \
  Result result;                                                   \
  for (int i = 0; i < Registers; ++i) result.part[i] = expression; \
  return result

/// Several registers side by side give the processor independent work while it waits for a division.
/// The compiler fuses a * b + c; write sums from left to right, so that every product finds its addend.
template <class Tag, int Registers>
struct Lanes {
  using Number = hn::TFromD<Tag>;
  static constexpr int register_width = hn::MaxLanes(Tag());
  static constexpr int width = Registers * register_width;

  struct Mask {
    decltype(hn::FirstN(Tag(), 0)) part[Registers];

    /// An implicit one would lack the target's instructions, which NEON's masks need.
    Mask() = default;

    HWY_INLINE Mask operator&(const Mask& b) const { METACHRON_EACH(Mask, hn::And(part[i], b.part[i])); }
    HWY_INLINE Mask operator!() const { METACHRON_EACH(Mask, hn::Not(part[i])); }
    HWY_INLINE bool any() const {
      bool found = false;
      for (int i = 0; i < Registers; ++i) found |= !hn::AllFalse(Tag(), part[i]);
      return found;
    }
    /// A bit for each lane.
    HWY_INLINE std::uint64_t bits() const {
      std::uint64_t all = 0;
      for (int i = 0; i < Registers; ++i) {
        std::uint8_t bytes[8] = {};
        hn::StoreMaskBits(Tag(), part[i], bytes);
        for (int k = 0; 8 * k < register_width; ++k)
          all |= std::uint64_t{bytes[k]} << (i * register_width + 8 * k);
      }
      return all;
    }
  };

  /// Mutable only because GCC keeps a wholly const struct on the stack, and not in registers.
  mutable hn::Vec<Tag> part[Registers];

  Lanes() = default;
  HWY_INLINE Lanes(double x) {
    for (int i = 0; i < Registers; ++i) part[i] = hn::Set(Tag(), static_cast<Number>(x));
  }

  static HWY_INLINE Lanes load(const Number* row) {
    METACHRON_EACH(Lanes, hn::Load(Tag(), row + i * register_width));
  }
  HWY_INLINE void store(Number* row) const {
    for (int i = 0; i < Registers; ++i) hn::Store(part[i], Tag(), row + i * register_width);
  }
  static HWY_INLINE Lanes load_unaligned(const Number* row) {
    METACHRON_EACH(Lanes, hn::LoadU(Tag(), row + i * register_width));
  }
  HWY_INLINE void store_unaligned(Number* row) const {
    for (int i = 0; i < Registers; ++i) hn::StoreU(part[i], Tag(), row + i * register_width);
  }

  /// Whether single precision can be stored in half, quickly.
  static constexpr bool has_half_precision = sizeof(Number) == sizeof(float) && register_width > 1;
  static HWY_INLINE Lanes load_half(const void* place) {
    const hn::Rebind<hwy::float16_t, Tag> half;
    METACHRON_EACH(Lanes, hn::PromoteTo(Tag(), hn::Load(half, static_cast<const hwy::float16_t*>(place) +
                                                                  i * register_width)));
  }
  HWY_INLINE void store_half(void* place) const {
    const hn::Rebind<hwy::float16_t, Tag> half;
    for (int i = 0; i < Registers; ++i)
      hn::Store(hn::DemoteTo(half, part[i]), half, static_cast<hwy::float16_t*>(place) + i * register_width);
  }

  /// Lane 2k changes places with lane 2k + 1.
  HWY_INLINE Lanes swap_pairs() const {
    METACHRON_EACH(Lanes, register_width == 1 ? part[(i ^ 1) % Registers] : hn::Reverse2(Tag(), part[i]));
  }

#if HWY_TARGET == HWY_AVX3
  // Highway offers these 14-bit estimates only in single precision.
  static constexpr bool has_estimates = register_width == 8 && sizeof(Number) == 8;
  HWY_INLINE Lanes estimate_reciprocal() const {
    METACHRON_EACH(Lanes, {_mm512_maskz_rcp14_pd(0xff, part[i].raw)});
  }
  HWY_INLINE Lanes estimate_inverse_sqrt() const {
    METACHRON_EACH(Lanes, {_mm512_maskz_rsqrt14_pd(0xff, part[i].raw)});
  }
#else
  static constexpr bool has_estimates = false;
  Lanes estimate_reciprocal() const;
  HWY_INLINE Lanes estimate_inverse_sqrt() const {
    const hn::Rebind<float, Tag> single;
    METACHRON_EACH(Lanes, hn::PromoteTo(Tag(), hn::ApproximateReciprocalSqrt(hn::DemoteTo(single, part[i]))));
  }
#endif

  using Arg = const Lanes&;
#define METACHRON_FRIEND friend HWY_ATTR HWY_INLINE
  METACHRON_FRIEND Lanes operator+(Arg a, Arg b) {
    METACHRON_EACH(Lanes, hn::Add(a.part[i], b.part[i]));
  }
  METACHRON_FRIEND Lanes operator-(Arg a, Arg b) {
    METACHRON_EACH(Lanes, hn::Sub(a.part[i], b.part[i]));
  }
  METACHRON_FRIEND Lanes operator*(Arg a, Arg b) {
    METACHRON_EACH(Lanes, hn::Mul(a.part[i], b.part[i]));
  }
  METACHRON_FRIEND Lanes operator/(Arg a, Arg b) {
    METACHRON_EACH(Lanes, hn::Div(a.part[i], b.part[i]));
  }
  METACHRON_FRIEND Mask operator<(Arg a, Arg b) {
    METACHRON_EACH(Mask, hn::Lt(a.part[i], b.part[i]));
  }
  METACHRON_FRIEND Mask operator>(Arg a, Arg b) {
    return b < a;
  }
  METACHRON_FRIEND Lanes min(Arg a, Arg b) {
    METACHRON_EACH(Lanes, hn::Min(a.part[i], b.part[i]));
  }
  METACHRON_FRIEND Lanes max(Arg a, Arg b) {
    METACHRON_EACH(Lanes, hn::Max(a.part[i], b.part[i]));
  }
  METACHRON_FRIEND Lanes sqrt(Arg a) {
    METACHRON_EACH(Lanes, hn::Sqrt(a.part[i]));
  }
  /// To a unit or two in the last place. Where the divider is slow, by an estimate and one step of order
  /// four.
  METACHRON_FRIEND Lanes reciprocal(Arg a) {
    if constexpr (has_estimates) {
      const Lanes y = a.estimate_reciprocal();
      const Lanes e = 1 - a * y;
      const Lanes better = y + y * e;
      return better + better * (e * e);
    } else {
      return 1 / a;
    }
  }
  /// 1/√a likewise, for a in single precision's range.
  METACHRON_FRIEND Lanes inverse_sqrt(Arg a) {
    if constexpr (sizeof(Number) == sizeof(float)) {
      Lanes y;
      for (int i = 0; i < Registers; ++i) y.part[i] = hn::ApproximateReciprocalSqrt(a.part[i]);
      // x86 estimates 12 bits or more, and the others 8.
      for (int step = 0; step < (HWY_ARCH_X86 && register_width > 1 ? 1 : 2); ++step)
        y = y * (1.5 - (a * 0.5) * (y * y));
      return y;
    } else if constexpr (!HWY_ARCH_X86) {
      // The series below needs an estimate of 12 bits.
      return 1 / sqrt(a);
    } else {
      const Lanes y = a.estimate_inverse_sqrt();
      const Lanes e = 1 - a * y * y;
      const Lanes tail = has_estimates ? Lanes(0.3125) : 0.3125 + e * 0.2734375;
      return y + y * e * (0.5 + e * (0.375 + e * tail));
    }
  }
  METACHRON_FRIEND Lanes ceil(Arg a) {
    METACHRON_EACH(Lanes, hn::Ceil(a.part[i]));
  }
  METACHRON_FRIEND Lanes sin(Arg a) {
    METACHRON_EACH(Lanes, hn::Sin(Tag(), a.part[i]));
  }
  METACHRON_FRIEND Lanes cos(Arg a) {
    METACHRON_EACH(Lanes, hn::Cos(Tag(), a.part[i]));
  }
  METACHRON_FRIEND Lanes exp(Arg a) {
    METACHRON_EACH(Lanes, hn::Exp(Tag(), a.part[i]));
  }
  METACHRON_FRIEND Lanes select(const Mask& mask, Arg yes, Arg no) {
    METACHRON_EACH(Lanes, hn::IfThenElse(mask.part[i], yes.part[i], no.part[i]));
  }
  METACHRON_FRIEND Lanes dot(Arg a, Arg b) {
    return a * b;
  }
#undef METACHRON_FRIEND
};

#undef METACHRON_EACH

/// `count` lanes, in as many registers as that takes.
template <class Number, int count>
using FixedLanes = Lanes<hn::CappedTag<Number, count>, count / hn::MaxLanes(hn::CappedTag<Number, count>())>;

/// A pack's rows, read and written as lanes or as vectors of lanes.
template <class Real>
struct Rows {
  double* pack;

  template <class Value = Real>
  HWY_INLINE Value get(std::ptrdiff_t row) const {
    return Value::load(pack + row * Real::width);
  }
  template <class Value>
  HWY_INLINE void set(std::ptrdiff_t row, const Value& value) const {
    value.store(pack + row * Real::width);
  }
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
