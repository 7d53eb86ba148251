#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

namespace metachron {

/// Zeroed doubles that start on a cache line.
class AlignedBuffer {
 public:
  explicit AlignedBuffer(std::size_t size)
      : data_(static_cast<double*>(
            ::operator new(std::max<std::size_t>(size, 1) * sizeof(double), alignment))) {
    std::fill_n(data_.get(), size, 0.0);
  }

  double* data() const { return data_.get(); }

 private:
  static constexpr std::align_val_t alignment{64};
  struct Release {
    void operator()(double* data) const { ::operator delete(data, alignment); }
  };
  std::unique_ptr<double, Release> data_;
};

}  // namespace metachron
