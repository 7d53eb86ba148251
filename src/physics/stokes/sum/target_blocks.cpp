#include "physics/stokes/sum/target_blocks.hpp"

#include <numeric>
#include <utility>

#include "physics/stokes/kernel/kernels.hpp"

namespace metachron {

int TargetBlocks::width() {
  return stokes_kernels().width;
}

void TargetBlocks::assign(std::span<const Triple> targets, std::vector<Index> order) {
  const int lanes = width();
  order_ = std::move(order);
  order_.resize((order_.size() + lanes - 1) / lanes * lanes, -1);
  rows_.emplace(6 * order_.size());
  for (Index block = 0; block < size(); ++block) {
    double* rows = (*this)[block];
    for (int lane = 0; lane < lanes; ++lane) {
      const Index target = order_[block * lanes + lane];
      const Triple& point = targets[target < 0 ? order_[block * lanes] : target];
      for (int c = 0; c < 3; ++c) rows[c * lanes + lane] = point[c];
    }
  }
}

void TargetBlocks::assign(std::span<const Triple> targets) {
  std::vector<Index> order(targets.size());
  std::iota(order.begin(), order.end(), 0);
  assign(targets, std::move(order));
}

void TargetBlocks::deliver(std::span<Triple> velocities) {
  const int lanes = width();
  for (Index block = 0; block < size(); ++block) {
    double* rows = (*this)[block];
    for (int lane = 0; lane < lanes; ++lane) {
      const Index target = order_[block * lanes + lane];
      for (int c = 0; c < 3; ++c) {
        const double gathered = std::exchange(rows[(3 + c) * lanes + lane], 0);
        if (target >= 0) velocities[target][c] += gathered;
      }
    }
  }
}

}  // namespace metachron
