#include "physics/stokes/mesh/endless_convolution.hpp"

#include <cmath>

namespace metachron {

template <class Number>
void EndlessConvolution<Number>::resize(const Node& size, Index /*rows*/) {
  if (size == size_) return;
  size_ = size;
  fourier_.emplace(size);
  const ModeMatrices matrices = kernel_(size);
  const double scale = 1 / static_cast<double>(size[0] * size[1] * size[2]);
  std::vector<double> blocks(ModeMatrices::block_count * (size[2] / 2 + 1));
  tensors_.clear();
  for (int y = 0; 2 * y <= size[1]; ++y) {
    for (int x = 0; 2 * x <= size[0]; ++x) {
      std::ranges::fill(blocks, 0);
      matrices.add(x, y, blocks);
      // Far smaller entries would make products that are subnormal, and slow.
      for (const double entry : blocks)
        tensors_.push_back(
            static_cast<Number>(std::abs(entry) > 1e-6 * matrices.negligible ? scale * entry : 0));
    }
  }
}

template <class Number>
void EndlessConvolution<Number>::apply(const Pieces<const Number>& forces, const Pieces<Number>& velocities) {
  BoxFourier<Number>& box = *fourier_;
  box.clear();
  forces.for_each_column({{}, size_}, [&](const Number* values, const Node& node, Index numbers) {
    for (int c = 0; c < 3; ++c) {
      Number* column = box.column(c, node[0], node[1]) + node[2];
      for (Index z = 0; 3 * z < numbers; ++z) column[z] += values[3 * z + c];
    }
  });
  box.forward();
  multiply();
  box.backward();
  velocities.for_each_column({{}, size_}, [&](Number* values, const Node& node, Index numbers) {
    for (int c = 0; c < 3; ++c) {
      const Number* column = box.column(c, node[0], node[1]) + node[2];
      for (Index z = 0; 3 * z < numbers; ++z) values[3 * z + c] = column[z];
    }
  });
}

template <class Number>
void EndlessConvolution<Number>::multiply() {
  const Index modes = size_[2] / 2 + 1;
  for (Index y = 0; y < size_[1]; ++y) {
    for (Index x = 0; x < size_[0]; ++x) {
      const Number sign_x = 2 * x > size_[0] ? -1 : 1, sign_y = 2 * y > size_[1] ? -1 : 1;
      const Index mode = std::min(y, size_[1] - y) * (size_[0] / 2 + 1) + std::min(x, size_[0] - x);
      const Number* blocks = &tensors_[mode * ModeMatrices::block_count * modes];
      Number *u = fourier_->column(0, x, y), *v = fourier_->column(1, x, y), *w = fourier_->column(2, x, y);
      for (Index z = 0; z < modes; ++z) {
        const auto entry = [&](ModeMatrices::Block block) { return blocks[block * modes + z]; };
        const Number xy = sign_x * sign_y * entry(ModeMatrices::xy), xz = sign_x * entry(ModeMatrices::xz),
                     yz = sign_y * entry(ModeMatrices::yz);
        for (const Index part : {2 * z, 2 * z + 1}) {
          const Number fx = u[part], fy = v[part], fz = w[part];
          u[part] = entry(ModeMatrices::xx) * fx + xy * fy + xz * fz;
          v[part] = xy * fx + entry(ModeMatrices::yy) * fy + yz * fz;
          w[part] = xz * fx + yz * fy + entry(ModeMatrices::zz) * fz;
        }
      }
    }
  }
}

template class EndlessConvolution<float>;
template class EndlessConvolution<double>;

}  // namespace metachron
