#include "parallel/regrouping.hpp"

#include <numeric>

#include "support/box.hpp"

namespace metachron {

Regrouping::Regrouping(const Ranks& ranks, std::vector<Triple> points)
    : tree_(ranks), points_(std::move(points)) {
  for (std::size_t depth = 0; depth < tree_.forks().size(); ++depth) {
    trades_.push_back({choose_leaving(depth), {}});
    trades_.back().counts = trade(depth, points_);
  }
}

/// The cut falls within one bin of a histogram. Each rank divides its points of that bin in the same ratio,
/// which also deals out points that coincide.
std::vector<bool> Regrouping::choose_leaving(std::size_t depth) const {
  constexpr int bins = 128;
  using Histogram = std::array<Index, bins>;
  const Box box =
      tree_.fold(depth, box_around(points_),
                 [](std::size_t /*depth*/, Box& ours, const Box& theirs) { ours.include(theirs); });
  const int axis = box.longest_axis();
  const auto bin_of = [&](const Triple& point) {
    const double place = bins * (point[axis] - box.low[axis]) / box.side(axis);
    return place > 0 ? static_cast<int>(std::min(place, bins - 1.0)) : 0;
  };
  Histogram counts{};
  for (const Triple& point : points_) ++counts[bin_of(point)];
  counts = tree_.fold(depth, counts, [](std::size_t /*depth*/, Histogram& ours, const Histogram& theirs) {
    std::ranges::transform(ours, theirs, ours.begin(), std::plus());
  });

  const auto [first, middle, end, is_lower] = tree_.forks()[depth];
  Index wanted = std::reduce(counts.begin(), counts.end()) * (middle - first) / (end - first);
  int cut = 0;
  while (cut + 1 < bins && counts[cut] <= wanted) wanted -= counts[cut++];
  std::vector<bool> leaves(points_.size());
  Index credit = counts[cut] / 2;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const int bin = bin_of(points_[i]);
    if (bin == cut) credit += wanted;
    const bool has_credit = bin == cut && credit >= counts[cut];
    if (has_credit) credit -= counts[cut];
    leaves[i] = (bin < cut || has_credit) != is_lower;
  }
  return leaves;
}

}  // namespace metachron
