// With x = k z, the flows that meet a no-slip wall at x = 0 are sinh x across the wave vector, and in its
// plane those of the stream functions sinh x − x cosh x and x sinh x. Above a source at x', the half-space
// has
//
//   exp(−x) sinh x' / k   and   g = exp(−x) [(1 + x) (sinh x' − x' cosh x') + x x' sinh x'] / 2k³.
//
// The correction is the sum of the first three that meets the ceiling's conditions: no flow through it, and a
// shear stress in proportion to the slip. The mucus sets that proportion, its impedance. Each function is
// scaled by exp(−k · the layer's depth), so that none overflows.
#include "physics/stokes/kernel/top_modes.hpp"

namespace metachron {
namespace {

using Complex = TopModes::Complex;

/// A stream function with two derivatives by x, and its Laplacian over k² with one.
struct Stream {
  Complex value, slope, shear, laplacian, laplacian_slope;

  Stream mixed(Complex weight, const Stream& other, Complex other_weight) const {
    return {weight * value + other_weight * other.value, weight * slope + other_weight * other.slope,
            weight * shear + other_weight * other.shear, weight * laplacian + other_weight * other.laplacian,
            weight * laplacian_slope + other_weight * other.laplacian_slope};
  }
};

/// The functions at x, times exp(−`depth`).
struct LayerFunctions {
  LayerFunctions(Complex x, Complex depth) {
    Complex cubic;
    if (std::norm(x) < 1) {
      const Complex scale = std::exp(-depth);
      sinh = scale * std::sinh(x);
      cosh = scale * std::cosh(x);
      // The difference itself would lose its digits.
      Complex term = scale * x;
      for (int n = 2; n <= 20; n += 2) {
        term *= x * x / (n * (n + 1.0));
        cubic -= term * static_cast<double>(n);
      }
    } else {
      const Complex rising = std::exp(x - depth) / 2.0, falling = std::exp(-x - depth) / 2.0;
      sinh = rising - falling;
      cosh = rising + falling;
      cubic = sinh - x * cosh;
    }
    clamped = {Stream{cubic, -x * sinh, -sinh - x * cosh, -2.0 * sinh, -2.0 * cosh},
               Stream{x * sinh, sinh + x * cosh, 2.0 * cosh + x * sinh, 2.0 * cosh, 2.0 * sinh}};
  }

  Complex sinh, cosh;
  std::array<Stream, 2> clamped;
};

/// The flows that meet the top and do not cross the interface. Their x counts down from the top.
struct MucusFlow {
  MucusFlow(Top top, Complex x, Complex depth) {
    const LayerFunctions here(x, depth), bottom(depth, depth);
    const auto second = [&](const LayerFunctions& f) {
      return top == Top::wall ? f.clamped[1] : Stream{f.sinh, f.cosh, f.sinh, 0, 0};
    };
    stream = here.clamped[0].mixed(second(bottom).value, second(here), -bottom.clamped[0].value);
    across = top == Top::wall ? here.sinh : here.cosh;
    across_slope = top == Top::wall ? here.cosh : here.sinh;
  }

  Complex across, across_slope;
  Stream stream;
};

/// A shear stress that goes with a slip.
struct Friction {
  Complex stress, slip;
};

/// In lengths over which a wave falls by e. Mucus beyond this cannot matter, and would cost digits.
constexpr double deepest_mucus = 60, deepest_target = 40;

}  // namespace

TopModes::TopModes(const Layers& layers, Complex wave_number, double radius)
    : layers_(layers), k_(wave_number), faxen_(k_ * k_ * (radius * radius / 6)) {
  layers_.depth = std::min(layers.depth, layers.ceiling + deepest_mucus / k_.real());
  Friction across{layers.wall_share(), 1 - layers.wall_share()}, along = across;
  if (layers.has_mucus()) {
    const Complex depth = k_ * layers_.mucus_depth();
    const MucusFlow mucus(layers.top, depth, depth);
    across = {layers.viscosity_ratio * mucus.across_slope / mucus.across, 1};
    along = {layers.viscosity_ratio * mucus.stream.shear / mucus.stream.slope, 1};
  }

  const Complex x = k_ * layers.ceiling;
  const LayerFunctions f(x, x);
  const Complex divisor = k_ * (across.slip * f.cosh + across.stress * f.sinh);
  across_ = (across.slip - across.stress) / divisor;
  slip_across_ = across.slip / divisor;

  const auto misfit = [&](const Stream& s) { return along.slip * s.shear + along.stress * s.slope; };
  const auto& [first, second] = f.clamped;
  const Complex determinant = first.value * misfit(second) - second.value * misfit(first);
  const std::array arriving{Stream{1.0 + x, -x, x - 1.0, 0, 0}, Stream{x, 1.0 - x, x - 2.0, 0, 0}};
  const Complex unit = 0.5 / (k_ * k_ * k_);
  for (int j = 0; j < 2; ++j) {
    const Stream& from_below = arriving[j];
    streams_[j] = {
        unit * (second.value * misfit(from_below) - from_below.value * misfit(second)) / determinant,
        unit * (from_below.value * misfit(first) - first.value * misfit(from_below)) / determinant};
    slip_along_[j] = unit * from_below.slope + streams_[j][0] * first.slope + streams_[j][1] * second.slope;
  }
}

TopModes::Factor TopModes::source(double height) const {
  const LayerFunctions f(k_ * height, k_ * layers_.ceiling);
  Factor factor{f.sinh, {}, {}};
  for (int i = 0; i < 2; ++i) {
    factor.stream[i] = f.clamped[i].value + faxen_ * f.clamped[i].laplacian;
    factor.slope[i] = k_ * (f.clamped[i].slope + faxen_ * f.clamped[i].laplacian_slope);
  }
  return factor;
}

TopModes::Factor TopModes::target(double height) const {
  if (layers_.has_mucus() && height > layers_.ceiling) return in_mucus(height);
  const Factor own = source(height);
  Factor factor{across_ * own.across, {}, {}};
  for (int j = 0; j < 2; ++j) {
    factor.stream[j] = streams_[j][0] * own.stream[0] + streams_[j][1] * own.stream[1];
    factor.slope[j] = streams_[j][0] * own.slope[0] + streams_[j][1] * own.slope[1];
  }
  return factor;
}

TopModes::Factor TopModes::in_mucus(double height) const {
  if (k_.real() * (height - layers_.ceiling) > deepest_target) return {};
  const Complex depth = k_ * layers_.mucus_depth();
  const MucusFlow here(layers_.top, k_ * (layers_.depth - height), depth), bottom(layers_.top, depth, depth);
  Factor factor{slip_across_ * here.across / bottom.across, {}, {}};
  for (int j = 0; j < 2; ++j) {
    const Complex weight = slip_along_[j] / bottom.stream.slope;
    factor.stream[j] = -weight * (here.stream.value + faxen_ * here.stream.laplacian);
    factor.slope[j] = weight * k_ * (here.stream.slope + faxen_ * here.stream.laplacian_slope);
  }
  return factor;
}

/// Along the wave vector, i k p is the viscosity times the velocity's Laplacian.
std::array<Complex, 2> TopModes::pressure(double height) const {
  std::array<Complex, 2> factors{};
  if (layers_.has_mucus() && height > layers_.ceiling) {
    if (k_.real() * (height - layers_.ceiling) > deepest_target) return {};
    const Complex depth = k_ * layers_.mucus_depth();
    const MucusFlow here(layers_.top, k_ * (layers_.depth - height), depth),
        bottom(layers_.top, depth, depth);
    for (int j = 0; j < 2; ++j)
      factors[j] = layers_.viscosity_ratio * k_ * k_ * slip_along_[j] * here.stream.laplacian_slope /
                   bottom.stream.slope;
    return factors;
  }
  const auto [first, second] = LayerFunctions(k_ * height, k_ * layers_.ceiling).clamped;
  for (int j = 0; j < 2; ++j)
    factors[j] = k_ * k_ * (streams_[j][0] * first.laplacian_slope + streams_[j][1] * second.laplacian_slope);
  return factors;
}

TopModes::Factor TopModes::wall_shear() const {
  const LayerFunctions f(0, k_ * layers_.ceiling);
  Factor factor{across_ * k_ * f.cosh, {}, {}};
  for (int j = 0; j < 2; ++j)
    factor.slope[j] = k_ * k_ * (streams_[j][0] * f.clamped[0].shear + streams_[j][1] * f.clamped[1].shear);
  return factor;
}

}  // namespace metachron
