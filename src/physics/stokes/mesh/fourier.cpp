#include "physics/stokes/mesh/fourier.hpp"

#include <fftw3.h>

#include <cmath>
#include <stdexcept>

namespace metachron {
namespace {

/// FFTW has straight-line code for all lengths up to this one, and for 20, 25, 32 and 64.
constexpr int longest_plain = 16;

std::vector<int> coprime_factors(int size) {
  std::vector<int> factors;
  for (int prime = 2; size > 1; ++prime) {
    int power = 1;
    for (; size % prime == 0; size /= prime) power *= prime;
    if (power == 1) continue;
    const auto partner = std::ranges::find_if(
        factors, [&](int factor) { return factor * power <= longest_plain || factor * power == 20; });
    if (partner == factors.end()) {
      factors.push_back(power);
    } else {
      *partner *= power;
    }
  }
  return factors;
}

template <class Number>
struct Fftw;
template <>
struct Fftw<float> {
  using Complex = fftwf_complex;
  static constexpr auto plan = fftwf_plan_many_dft;
  static constexpr auto execute = fftwf_execute;
  static constexpr auto destroy = fftwf_destroy_plan;
};
template <>
struct Fftw<double> {
  using Complex = fftw_complex;
  static constexpr auto plan = fftw_plan_many_dft;
  static constexpr auto execute = fftw_execute;
  static constexpr auto destroy = fftw_destroy_plan;
};

/// Plans that FFTW has timed would differ from run to run, and with them the last bits of a restart.
constexpr unsigned untimed = FFTW_ESTIMATE;

template <class Number, class Plan>
std::function<void()> as_function(Plan* plan) {
  if (plan == nullptr) throw std::runtime_error("FFTW has no plan for the mesh");
  return [kept = std::shared_ptr<Plan>(plan, Fftw<Number>::destroy)] { Fftw<Number>::execute(kept.get()); };
}

template <class Number>
std::function<void()> plan_line(const std::vector<int>& sides, int channels, Number* values, int sign) {
  auto* data = reinterpret_cast<typename Fftw<Number>::Complex*>(values);
  const int count = channels / 2;
  return as_function<Number>(Fftw<Number>::plan(static_cast<int>(sides.size()), sides.data(), count, data,
                                                nullptr, count, 1, data, nullptr, count, 1, sign, untimed));
}

}  // namespace

int quick_size(double least) {
  constexpr int plain_powers = 64 * 9 * 25 * 7 * 11 * 13;
  auto size = static_cast<int>(std::ceil(std::clamp(least, 2.0, 1e9) / 2)) * 2;
  for (; size < 1e5; size += 2) {
    if (plain_powers % size == 0 && (size > 200 || coprime_factors(size).size() < 3)) return size;
  }
  const int unit = 1 << (std::ilogb(size) - 3);
  return (size + unit - 1) / unit * unit;
}

template <class Number>
Fourier<Number>::Fourier(int nodes, int channels)
    : values_(Index{nodes} * channels), nodes_(nodes), modes_(nodes) {
  const std::vector<int> sides = coprime_factors(nodes);
  for (Index i = 0; i < nodes; ++i) {
    Index node = 0, place = 0, stride = nodes;
    for (const int side : sides) {
      stride /= side;
      node += i / stride % side * (nodes / side);
      place += i % side * stride;
    }
    nodes_[node % nodes] = i * channels;
    modes_[i] = place * channels;
  }
  forward_ = plan_line(sides, channels, values_.data(), FFTW_FORWARD);
  backward_ = plan_line(sides, channels, values_.data(), FFTW_BACKWARD);
}

template class Fourier<float>;
template class Fourier<double>;

}  // namespace metachron
