// Compiles the mesh's kernels for each instruction set, and picks among them at run time.

#include <algorithm>

#include "physics/stokes/mesh/mesh_kernels.hpp"
#include "physics/stokes/mesh/splines.hpp"
#include "support/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/stokes/mesh/simd/mesh.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "support/constants-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {
namespace {

template <class Number>
struct OnMesh {
  using Block = FixedLanes<Number, channel_block>;
  using Eight = FixedLanes<Number, 8>;
  static constexpr bool can_halve = Block::has_half_precision;
  static constexpr int most_unrolled = sizeof(Number) == sizeof(float) ? 7 : 0;

  /// From `is_component + channel + 2 − c` on, ones mark the channels of the component c. Only the channel's
  /// remainder by three matters, and it is to be less than six.
  static constexpr std::array<Number, channel_block + 7> is_component = [] {
    std::array<Number, channel_block + 7> marks{};
    for (std::size_t i = 2; i < marks.size(); i += 3) marks[i] = 1;
    return marks;
  }();
  template <class Real>
  static HWY_INLINE Real marks(int channel, int component) {
    return Real::load_unaligned(&is_component[channel + 2 - component]);
  }

  /// A stencil's channels are taken a window at a time.
  using Window = std::conditional_t<Block::register_width == channel_block, Block, Eight>;
  static constexpr int windows_for(int channels) { return (channels + Window::width - 1) / Window::width; }

  template <class Real>
  static HWY_INLINE Real polynomials(const Number* terms, int order, int stride, Number place) {
    Real sum = Real::load_unaligned(terms + (order - 1) * stride);
    for (int power = order - 2; power >= 0; --power)
      sum = sum * place + Real::load_unaligned(terms + power * stride);
    return sum;
  }

  /// Points go through each stage in batches, so that no stage waits for the one before.
  static constexpr std::size_t batch = 8;
  static constexpr int most_channels = Stencil<Number>::depth(highest_order);
  /// One point's weights. Reading those along the wall back from memory costs no shuffles.
  struct Weights {
    alignas(64) Number x[channel_block], y[channel_block], z[most_channels];
    int lead;      ///< channels of the first window that lie below the point's first
    Index corner;  ///< of the first window
  };

  /// Calls `work(order, first point, the weights of its batch)`.
  template <class Work>
  static HWY_INLINE void for_each_batch(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots,
                                        Work work) {
    std::array<Weights, batch> all{};
    with_constant<3, most_unrolled>(stencil.order, [&](auto order) METACHRON_LAMBDA {
      const Number *along_wall = stencil.along_wall, *upward = stencil.upward + Stencil<Number>::margin;
      const int depth = Stencil<Number>::depth(order), windows = windows_for(3 * order);
      // Aligned loads and stores are quicker, if they take no further window.
      const int lead_mask = windows_for(3 * order + 3) == windows ? 3 : 0;
      for (std::size_t first = 0; first < spots.size(); first += batch) {
        const std::span some(all.data(), std::min(batch, spots.size() - first));
        for (std::size_t i = 0; i < some.size(); ++i) {
          const auto [corner, interval, place] = spots[first + i];
          Weights& weights = some[i];
          for (int node = 0; node < order; node += Eight::width) {
            polynomials<Eight>(along_wall + node, order, channel_block, place[0]).store(weights.x + node);
            polynomials<Eight>(along_wall + node, order, channel_block, place[1]).store(weights.y + node);
          }
          const int lead = 3 * interval & lead_mask;
          for (int c = 0; c < windows * Window::width; c += Window::width)
            polynomials<Window>(upward + interval * order * depth + c - lead, order, depth, place[2])
                .store(weights.z + c);
          weights.lead = lead;
          weights.corner = corner - lead;
        }
        work(order, first, some);
      }
    });
  }

  static void spread(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots,
                     const Triple* forces, double factor, Number* patch) {
    const Index channels = stencil.channels, row_size = stencil.row_size;
    for_each_batch(
        stencil, spots, [&](auto order, std::size_t first, std::span<Weights> some) METACHRON_LAMBDA {
          const int end = windows_for(3 * order) * Window::width;
          const Triple* force = forces + first;
          for (Weights& point : some) {
            const Window fx = factor * (*force)[0], fy = factor * (*force)[1], fz = factor * (*force)[2];
            ++force;
            for (int c = 0; c < end; c += Window::width) {
              const int channel = c % 3 + 3 - point.lead;
              (Window::load(point.z + c) * (marks<Window>(channel, 0) * fx + marks<Window>(channel, 1) * fy +
                                            marks<Window>(channel, 2) * fz))
                  .store(point.z + c);
            }
          }
          for (const Weights& point : some) {
            Number* row = patch + point.corner;
#pragma GCC unroll 1
            for (int j = 0; j < order; ++j, row += row_size) {
              for (int c = 0; c < end; c += Window::width) {
                const Window share = Window::load(point.z + c) * point.y[j];
                for (int i = 0; i < order; ++i) {
                  Number* node = row + i * channels + c;
                  (Window::load_unaligned(node) + share * point.x[i]).store_unaligned(node);
                }
              }
            }
          }
        });
  }

  static void add_gathered(const Stencil<Number>& stencil, std::span<const Spot<Number>> spots,
                           const Number* patch, double factor, Triple* velocities) {
    using Four = FixedLanes<Number, 4>;
    const Index channels = stencil.channels, row_size = stencil.row_size;
    for_each_batch(stencil, spots,
                   [&](auto order, std::size_t first, std::span<Weights> some) METACHRON_LAMBDA {
                     const int end = windows_for(3 * order) * Window::width;
                     for (Weights& point : some) {
                       for (int c = 0; c < end; c += Window::width) {
                         const Number* row = patch + point.corner + c;
                         Window sum = 0;
                         for (int j = 0; j < order; ++j, row += row_size) {
                           Window line = Window::load_unaligned(row) * point.x[0];
                           for (int i = 1; i < order; ++i)
                             line = line + Window::load_unaligned(row + i * channels) * point.x[i];
                           sum = sum + line * point.y[j];
                         }
                         (sum * Window::load(point.z + c)).store(point.z + c);
                       }
                     }
                     Triple* velocity = velocities + first;
                     for (const Weights& point : some) {
                       // The fourth lane is not used.
                       Four sum = Four::load_unaligned(point.z + point.lead);
                       for (int level = 1; level < order; ++level)
                         sum = sum + Four::load_unaligned(point.z + point.lead + 3 * level);
                       HWY_ALIGN Number total[Four::width];
                       sum.store(total);
                       for (int c = 0; c < 3; ++c) (*velocity)[c] += factor * total[c];
                       ++velocity;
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
        const Eight x = marks<Eight>(c % 3, 0), y = marks<Eight>(c % 3, 1), z = marks<Eight>(c % 3, 2);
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
      // Eight registers of sums hide the latency of a multiply-add, and more would spill.
      constexpr int sets = Block::register_width == channel_block ? 2 : 1;
      std::array<std::array<Block, 4>, sets> sums;
      for (auto& set : sums) set = {0, 0, 0, 0};
      const auto add_columns = [&](int size, auto load) METACHRON_LAMBDA {
        for (int column = bands->first; column < bands->last; column += 2, entries += 2 * size) {
          for (int line = 0; line < 2 * size; line += channel_block)
            __builtin_prefetch(entries + 32 * channel_block + line);
          for (int i = 0; i < 2; ++i) {
            const Block entry = load(entries + i * size);
            auto& set = sums[i % sets];
            for (int v = 0; v < 4; ++v) set[v] = set[v] + entry * forces[v * length + column + i];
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
      for (int v = 0; v < 4; ++v)
        ((sets == 2 ? sums[0][v] + sums[sets - 1][v] : sums[0][v]) * unit)
            .store(velocities + v * length + row);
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
    if (size < 8) return static_cast<void>(std::copy_n(from, size, to));
    for (Index i = 0; i + 8 < size; i += 8) {
      Eight::load_unaligned(from + i).store_unaligned(to + i);
      // A call of memmove would take longer than these few stores.
      HWY_FENCE;
    }
    Eight::load_unaligned(from + size - 8).store_unaligned(to + size - 8);
  }
  static void add(Index size, const Number* term, Number* sum) {
    Index i = 0;
    for (; i + 8 <= size; i += 8)
      (Eight::load_unaligned(sum + i) + Eight::load_unaligned(term + i)).store_unaligned(sum + i);
    for (; i < size; ++i) sum[i] += term[i];
  }
  static void add_scaled(Index size, Number factor, const Number* term, Number* sum) {
    for (Index i = 0; i < size; i += 8)
      (Eight::load(sum + i) + Eight::load(term + i) * factor).store(sum + i);
  }
  static void combine(Index size, std::span<const Number> weights, const Number* lines, Number* result) {
    const auto add_up = [&]<int registers>(Index first) METACHRON_LAMBDA {
      std::array<Eight, registers> sums;
      sums.fill(0);
      const Number* line = lines + first;
      for (const Number weight : weights) {
        for (int k = 0; k < registers; ++k) sums[k] = sums[k] + Eight::load(line + 8 * k) * weight;
        line += size;
      }
      for (int k = 0; k < registers; ++k) sums[k].store(result + first + 8 * k);
    };
    Index i = 0;
    for (; i + 24 <= size; i += 24) add_up.template operator()<3>(i);
    for (; i < size; i += 8) add_up.template operator()<1>(i);
  }

  static MeshKernels<Number> kernels() {
    return {&spread, &add_gathered, &multiply,   can_halve ? &halve : nullptr,
            &add,    &copy,         &add_scaled, &combine};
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
