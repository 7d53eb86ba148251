#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace metachron {

/// Asks the system for large pages within this memory, which spare a streaming loop most misses of the TLB.
/// If it holds any, the heap's unused pages also go back to the system.
void advise_huge_pages(void* memory, std::size_t bytes);

template <class Item>
struct CacheLineAllocator {
  using value_type = Item;

  CacheLineAllocator() = default;
  template <class Other>
  CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}
  Item* allocate(std::size_t count) {
    void* memory = ::operator new (count * sizeof(Item), std::align_val_t{64});
    advise_huge_pages(memory, count * sizeof(Item));
    return static_cast<Item*>(memory);
  }
  void deallocate(Item* items, std::size_t /*count*/) { ::operator delete (items, std::align_val_t{64}); }
  bool operator==(const CacheLineAllocator& /*other*/) const = default;
};

/// A vector that starts on a cache line.
template <class Item>
using AlignedVector = std::vector<Item, CacheLineAllocator<Item>>;

/// For a vector whose size drifts from step to step, and whose contents need not last. It grows by a
/// little more than it must, and never holds the old and the new memory at once.
template <class Vector>
void resize_scratch(Vector& vector, std::size_t size) {
  if (size > vector.capacity()) {
    vector = Vector();
    vector.reserve(size + size / 16);
  }
  vector.resize(size);
}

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
