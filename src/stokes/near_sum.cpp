#include "stokes/near_sum.hpp"

#include "stokes/tubes.hpp"

namespace metachron {

NearSum::NearSum(const Splitting& split, std::span<const Triple> sources, std::span<const Triple> targets)
    : split_(split) {
  const double width = split.cutoff / 2;
  const int lanes = TargetBlocks::width();
  blocks_.assign(targets, Tubes(targets, width).in_blocks(lanes, 2 * split.cutoff));

  const Tubes tubes(sources, width);
  order_ = tubes.order();
  sources_.reserve(order_.size());
  for (const Index source : order_) sources_.push_back({sources[source], {}});

  first_stretch_.push_back(0);
  for (Index block = 0; block < blocks_.size(); ++block) {
    Triple low{}, high{};
    for (int c = 0; c < 3; ++c) {
      const auto [least, most] = std::ranges::minmax(std::span(blocks_[block] + c * lanes, lanes));
      low[c] = least;
      high[c] = most;
    }
    tubes.find(low, high, split.cutoff, stretches_);
    first_stretch_.push_back(stretches_.size());
  }
}

void NearSum::add(std::span<const Triple> forces, std::span<Triple> velocities) {
  for (std::size_t i = 0; i < order_.size(); ++i) sources_[i].force = forces[order_[i]];
  for (Index block = 0; block < blocks_.size(); ++block) {
    const std::span stretches(stretches_.data() + first_stretch_[block],
                              stretches_.data() + first_stretch_[block + 1]);
    stokes_kernels().add_near(split_, sources_.data(), stretches, blocks_[block]);
  }
  blocks_.deliver(velocities);
}

}  // namespace metachron
