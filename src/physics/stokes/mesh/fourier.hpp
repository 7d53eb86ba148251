#pragma once

#include <functional>
#include <memory>

#include "physics/stokes/mesh/nodes.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {

/// The least even length from `least` on whose transform is quick.
int quick_size(double least);

/// FFTW's transforms along a line of nodes, in place. Each node has an even number of channels, and each
/// two of them count as one complex number.
///
/// A length with coprime factors is transformed as an array with those sides (Good and Thomas). That needs no
/// twiddle factors, so FFTW vectorises it across the channels and is twice as fast. The nodes and the modes
/// then lie in an order of their own.
template <class Number>
class Fourier {
 public:
  Fourier(int nodes, int channels);

  int size() const { return static_cast<int>(nodes_.size()); }
  Number* node(Index i) { return values_.data() + nodes_[i]; }
  Number* mode(Index k) { return values_.data() + modes_[k]; }

  void clear() { std::fill(values_.begin(), values_.end(), Number{0}); }
  void forward() const { forward_(); }
  /// Without the factor 1 / size.
  void backward() const { backward_(); }

 private:
  AlignedVector<Number> values_;
  std::vector<Index> nodes_, modes_;  ///< offsets
  std::function<void()> forward_, backward_;
};

}  // namespace metachron
