// Compiles the mesh's kernels for each instruction set, and picks among them at run time.

#include "physics/stokes/mesh_kernels.hpp"
#include "physics/stokes/splines.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/stokes/simd/mesh.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "physics/stokes/simd/constants-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

template <class Number>
struct OnMesh {
  using Block = FixedLanes<Number, channel_block>;
  using Eight = FixedLanes<Number, 8>;
  static constexpr bool can_halve = Block::has_half_precision;
  static constexpr int most_unrolled = sizeof(Number) == sizeof(float) ? 7 : 0;

  /// From `is_component + channel % 3 + 2 − c` on, ones mark the channels of the component c.
  static constexpr std::array<Number, channel_block + 4> is_component = [] {
    std::array<Number, channel_block + 4> marks{};
    for (std::size_t i = 2; i < marks.size(); i += 3) marks[i] = 1;
    return marks;
  }();
  template <class Real>
  static HWY_INLINE Real marks(int channel, int component) {
    return Real::load_unaligned(&is_component[channel % 3 + 2 - component]);
  }

  static HWY_INLINE Block polynomials(const Number* terms, int order, int stride, Number place) {
    Block sum = Block::load(terms + (order - 1) * stride);
    for (int power = order - 2; power >= 0; --power) sum = sum * place + Block::load(terms + power * stride);
    return sum;
  }

  /// Calls `visit` with each point's number, each block of the channels that it reaches, and its weights.
  template <class Visit>
  static HWY_INLINE void for_each_block(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots,
                                        Visit visit) {
    with_constant<3, most_unrolled>(stencil.order, [&](auto order) METACHRON_LAMBDA {
      const int depth = (3 * order + channel_block - 1) / channel_block * channel_block;
      const Number *along_wall = stencil.along_wall, *upward = stencil.upward;
      for (std::size_t i = 0; i < spots.size(); ++i) {
        const Spot<Number> spot = spots[i];
        HWY_ALIGN Number x[channel_block], y[channel_block];
        polynomials(along_wall, order, channel_block, spot.place[0]).store(x);
        polynomials(along_wall, order, channel_block, spot.place[1]).store(y);
        // Reading the weights back costs no shuffles.
        HWY_FENCE;
        for (int channel = 0; channel < depth; channel += channel_block) {
          const Number* terms = upward + spot.interval * order * depth + channel;
          visit(i, order, spot.corner + channel, channel, x, y,
                polynomials(terms, order, depth, spot.place[2]));
        }
      }
    });
  }

  static void spread(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots,
                     const Triple* forces, double factor, Number* patch) {
    const Index channels = stencil.channels, row_size = stencil.row_size;
    for_each_block(
        stencil, spots,
        [&](std::size_t point, auto order, Index corner, int channel, const Number* x, const Number* y,
            const Block& z) METACHRON_LAMBDA {
          const Triple f{factor * forces[point][0], factor * forces[point][1], factor * forces[point][2]};
          const Block column = z * (marks<Block>(channel, 0) * f[0] + marks<Block>(channel, 1) * f[1] +
                                    marks<Block>(channel, 2) * f[2]);
          for (int j = 0; j < order; ++j) {
            const Block share = column * y[j];
            Number* node = patch + corner + j * row_size;
            for (int i = 0; i < order; ++i, node += channels)
              (Block::load_unaligned(node) + share * x[i]).store_unaligned(node);
          }
        });
  }

  static void add_gathered(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots,
                           const Number* patch, double factor, Triple* velocities) {
    const Index channels = stencil.channels, row_size = stencil.row_size;
    for_each_block(stencil, spots,
                   [&](std::size_t point, auto order, Index corner, int channel, const Number* x,
                       const Number* y, const Block& z) METACHRON_LAMBDA {
                     Block sum = 0;
                     for (int j = 0; j < order; ++j) {
                       const Number* node = patch + corner + j * row_size;
                       Block row = Block::load_unaligned(node) * x[0];
                       for (int i = 1; i < order; ++i)
                         row = row + Block::load_unaligned(node + i * channels) * x[i];
                       sum = sum + row * y[j];
                     }
                     HWY_ALIGN Number column[channel_block];
                     (sum * z).store(column);
                     HWY_FENCE;
                     const int used = std::min(3 * order - channel, channel_block);
                     for (int c = 0; c < 3; ++c) {
                       Number total = column[c];
                       for (int lane = c + 3; lane < used; lane += 3) total += column[lane];
                       velocities[point][(channel + c) % 3] += factor * total;
                     }
                   });
  }

  /// Two channels a and b are transformed as a + i b. This is the product with i in that sense.
  static HWY_INLINE Eight turned(const Eight& v) {
    static constexpr std::array<Number, 8> signs{-1, 1, -1, 1, -1, 1, -1, 1};
    return v.swap_pairs() * Eight::load_unaligned(signs.data());
  }

  /// Opposite wave vectors together give each channel's own transform. Its z components are multiplied by
  /// −i, which makes the matrix real, and its y components by the sign of y, which makes it the same for
  /// both.
  static const Number* multiply(int channels, const Band* bands, const Number* entries,
                                const std::array<Number*, 4>& modes, Number* scratch) {
    const int length = (channels + channel_block - 1) / channel_block * channel_block;
    Number *forces = scratch, *velocities = scratch + 4 * length;
    const std::array<Number*, 4> mode = modes;
    const auto for_each_part = [&](auto visit) METACHRON_LAMBDA {
      for (int c = 0; c < channels; c += 8) {
        const Eight x = marks<Eight>(c, 0), y = marks<Eight>(c, 1), z = marks<Eight>(c, 2);
        visit(c, 0, x + y, z);
        visit(c, 2, x - y, z);
      }
    };
    for_each_part([&](int c, int side, const Eight& flat, const Eight& upright) METACHRON_LAMBDA {
      const Eight here = Eight::load(mode[side] + c), opposite = Eight::load(mode[side + 1] + c);
      const Eight real = here + opposite, imaginary = turned(opposite - here);
      (flat * real + upright * imaginary).store(forces + side * length + c);
      (flat * imaginary - upright * real).store(forces + (side + 1) * length + c);
    });
    for (int row = 0; row < length; row += channel_block, ++bands) {
      Block even[4] = {0, 0, 0, 0}, odd[4] = {0, 0, 0, 0};
      const auto add_columns = [&](int size, auto load) METACHRON_LAMBDA {
        for (int column = bands->first; column < bands->last; column += 2, entries += 2 * size) {
          for (int line = 0; line < 2 * size; line += channel_block)
            __builtin_prefetch(entries + 32 * channel_block + line);
          const Block first = load(entries), second = load(entries + size);
          for (int v = 0; v < 4; ++v) {
            even[v] = even[v] + first * forces[v * length + column];
            odd[v] = odd[v] + second * forces[v * length + column + 1];
          }
        }
      };
      if (bands->unit == 0) {
        add_columns(channel_block, [](const Number* column) METACHRON_LAMBDA { return Block::load(column); });
      } else if constexpr (can_halve) {
        add_columns(channel_block / 2,
                    [](const Number* column) METACHRON_LAMBDA { return Block::load_half(column); });
      }
      const Number unit = bands->unit == 0 ? 1 : bands->unit;
      for (int v = 0; v < 4; ++v) ((even[v] + odd[v]) * unit).store(velocities + v * length + row);
    }
    for_each_part([&](int c, int side, const Eight& flat, const Eight& upright) METACHRON_LAMBDA {
      const Eight a = Eight::load(velocities + side * length + c);
      const Eight b = Eight::load(velocities + (side + 1) * length + c);
      const Eight real = flat * a - upright * b, imaginary = turned(flat * b + upright * a);
      (real + imaginary).store(mode[side] + c);
      (real - imaginary).store(mode[side + 1] + c);
    });
    return entries;
  }

  static void halve(Index size, Number* entries) {
    if constexpr (can_halve) {
      for (Index i = 0; i < size; i += channel_block) Block::load(entries + i).store_half(entries + i / 2);
    }
  }

  static void copy(Index size, const Number* from, Number* to) {
    for (Index i = 0; i < size; i += 8) {
      Eight::load(from + i).store(to + i);
      // A call of memmove would take longer than these few stores.
      HWY_FENCE;
    }
  }
  static void add(Index size, const Number* term, Number* sum) {
    for (Index i = 0; i < size; i += 8) (Eight::load(sum + i) + Eight::load(term + i)).store(sum + i);
  }

  static MeshKernels<Number> kernels() {
    return {&spread, &add_gathered, &multiply, can_halve ? &halve : nullptr, &copy, &add};
  }
};

}  // namespace

void build_mesh_kernels(MeshKernels<float>& in_single, MeshKernels<double>& in_double) {
  static_assert(highest_order <= channel_block);
  in_single = OnMesh<float>::kernels();
  in_double = OnMesh<double>::kernels();
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace metachron {

HWY_EXPORT(build_mesh_kernels);

template <class Number>
const MeshKernels<Number>& mesh_kernels() {
  static const auto both = [] {
    std::pair<MeshKernels<float>, MeshKernels<double>> built;
    HWY_DYNAMIC_DISPATCH(build_mesh_kernels)(built.first, built.second);
    return built;
  }();
  return std::get<MeshKernels<Number>>(both);
}

template const MeshKernels<float>& mesh_kernels();
template const MeshKernels<double>& mesh_kernels();

}  // namespace metachron
#endif
