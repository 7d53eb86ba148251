#include "app/bench/machine.hpp"

#include <fstream>
#include <limits>

#include "parallel/profile.hpp"
#include "physics/stokes/kernel/kernels.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

double best_seconds(int repeats, const std::function<void()>& work) {
  double best = std::numeric_limits<double>::infinity();
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, seconds_since(start));
  }
  return best;
}

std::string processor_name() {
  std::ifstream table("/proc/cpuinfo");
  for (std::string line; std::getline(table, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 2);
  }
  return "unknown";
}

double triad_bytes_per_second(std::size_t doubles) {
  const AlignedBuffer term(doubles), sum(doubles);
  const auto size = static_cast<Index>(doubles);
  return 24.0 * static_cast<double>(size) /
         best_seconds(5, [&] { stokes_kernels().add_scaled(size, 3, term.data(), sum.data()); });
}

}  // namespace metachron
