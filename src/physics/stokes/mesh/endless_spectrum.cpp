#include "physics/stokes/mesh/endless_spectrum.hpp"

#include <Eigen/Core>
#include <cmath>

namespace metachron {

template <class Number>
EndlessSpectrum<Number>::EndlessSpectrum(const Node& size, Index layers, const ModeMatrices& matrices,
                                         int first, int last)
    : first_(first),
      groups_(size[1] / 2 / at_once + 1),
      modes_(size[2] / 2 + 1),
      upward_(static_cast<int>(size[2]), 3 * at_once * 4),
      tensors_((last - first) * groups_ * modes_ * at_once) {
  for (Index i = 0; i < 3 * layers; ++i) channels_.push_back(upward_.node(i / 3) + i % 3 * at_once * 4);
  // Opposite modes are added without halving them.
  const double scale = 0.5 / static_cast<double>(size[0] * size[1] * size[2]);
  std::vector<double> blocks(ModeMatrices::block_count * modes_);
  for (int x = first; x < last; ++x) {
    for (int y = 0; 2 * y <= size[1]; ++y) {
      std::ranges::fill(blocks, 0);
      matrices.add(x, y, blocks);
      Tensor* const tensors =
          &tensors_[((x - first) * groups_ + y / at_once) * modes_ * at_once + y % at_once];
      for (int block = 0; block < ModeMatrices::block_count; ++block) {
        for (Index z = 0; z < modes_; ++z) {
          // Far smaller entries would make products that are subnormal, and slow.
          const double entry = blocks[block * modes_ + z];
          if (std::abs(entry) > 1e-6 * matrices.negligible)
            tensors[z * at_once][block] = static_cast<Number>(scale * entry);
        }
      }
    }
  }
}

template <class Number>
void EndlessSpectrum<Number>::apply(int x, Fourier<Number>& line, Fourier<Number>& opposite) {
  for (Index group = 0; group < groups_; ++group) {
    const auto count = static_cast<int>(std::min<Index>(at_once, line.size() / 2 + 1 - group * at_once));
    const auto columns = [&](int place) {
      const Index y = group * at_once + place, minus_y = y == 0 ? 0 : line.size() - y;
      return Columns{line.mode(y), opposite.mode(minus_y), line.mode(minus_y), opposite.mode(y)};
    };
    upward_.clear();
    for (int place = 0; place < count; ++place) separate(columns(place), place);
    upward_.forward();
    multiply(&tensors_[((x - first_) * groups_ + group) * modes_ * at_once]);
    upward_.backward();
    for (int place = 0; place < count; ++place) rejoin(place, columns(place));
  }
}

/// Two channels a and b were transformed as a + i b. Opposite wave vectors together give each one's own
/// transform.
template <class Number>
void EndlessSpectrum<Number>::separate(const Columns& columns, int place) {
  using Four = Eigen::Array<Number, 4, 1>;
  for (std::size_t i = 0; i < channels_.size(); i += 2) {
    const Four here(columns[0][i], columns[0][i + 1], columns[2][i], columns[2][i + 1]);
    const Four mirrored =
        Four(columns[1][i], columns[1][i + 1], columns[3][i], columns[3][i + 1]) * Four(1, -1, 1, -1);
    const Four odd = here - mirrored;
    Four::Map(channels_[i] + 4 * place) = here + mirrored;
    Four::Map(channels_[i + 1] + 4 * place) = Four(odd[1], odd[0], odd[3], odd[2]) * Four(1, -1, 1, -1);
  }
}

template <class Number>
void EndlessSpectrum<Number>::rejoin(int place, const Columns& columns) {
  using Four = Eigen::Array<Number, 4, 1>;
  for (std::size_t i = 0; i < channels_.size(); i += 2) {
    const Four a = Four::Map(channels_[i] + 4 * place), b = Four::Map(channels_[i + 1] + 4 * place);
    const Four turned = Four(b[1], b[0], b[3], b[2]) * Four(-1, 1, -1, 1);
    const Four here = a + turned, opposite = (a - turned) * Four(1, -1, 1, -1);
    for (int side = 0; side < 4; side += 2) {
      std::copy_n(here.data() + side, 2, columns[side] + i);
      std::copy_n(opposite.data() + side, 2, columns[side + 1] + i);
    }
  }
}

/// The tensors of opposite wave numbers differ only in the signs of that component.
template <class Number>
void EndlessSpectrum<Number>::multiply(const Tensor* tensors) {
  using Four = Eigen::Array<Number, 4, 1>;
  using enum ModeMatrices::Block;
  const Four sign_y(1, 1, -1, -1);
  for (Index z = 0; z < upward_.size(); ++z) {
    const Number sign_z = z < modes_ ? 1 : -1;
    for (int place = 0; place < at_once; ++place) {
      const Tensor m = tensors[std::min(z, upward_.size() - z) * at_once + place];
      const auto component = [&](int c) { return Four::Map(upward_.mode(z) + (c * at_once + place) * 4); };
      const Four fx = component(0), fy = component(1) * sign_y, fz = component(2) * sign_z;
      component(0) = m[xx] * fx + m[xy] * fy + m[xz] * fz;
      component(1) = (m[xy] * fx + m[yy] * fy + m[yz] * fz) * sign_y;
      component(2) = (m[xz] * fx + m[yz] * fy + m[zz] * fz) * sign_z;
    }
  }
}

template class EndlessSpectrum<float>;
template class EndlessSpectrum<double>;

}  // namespace metachron
