#include "physics/contact/segments.hpp"

namespace metachron {

static_assert(stretch_segments <= Capsules::most_own);

void SegmentSearch::begin(const Paths& paths, std::span<const Triple> aim) {
  paths_ = &paths;
  aim_ = aim;
  capsules_.resize(paths.rods() * paths.nodes());
  has_capsules_.assign(paths.rods(), false);
}

void SegmentSearch::need(Index rod) {
  if (has_capsules_[rod]) return;
  has_capsules_[rod] = true;
  for (Index j = 0, i = rod * paths_->nodes(); j < paths_->segments; ++j, ++i) {
    capsules_.set(i,
                  Capsules::around(std::span(paths_->start).subspan(i, 2), aim_.subspan(i, 2),
                                   paths_->widest(rod, j), single_rounding * paths_->length),
                  {});
  }
}

std::span<const SegmentPair> SegmentSearch::find(std::span<const StretchPair> stretches,
                                                 const Nearness& nearness) {
  const Paths& paths = *paths_;
  const StretchPair& any = stretches.front();
  for (const Index rod : any.rod) need(rod);
  const bool is_one_rod = any.rod[0] == any.rod[1] && any.image == std::array{0, 0};
  const Triple offset = root_offset(paths, any);
  const Index own = any.rod[0] * paths.nodes(), other = any.rod[1] * paths.nodes();
  found_.clear();
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    const auto [first_i, first_j] = stretches[k].first_segment;
    // The partner's stretches that follow each other are tried at once.
    int last_j = first_j + stretch_segments;
    for (; k + 1 < stretches.size() && stretches[k + 1].first_segment == std::array{first_i, last_j}; ++k)
      last_j += stretch_segments;
    const Capsules::Range own_range{own + first_i,
                                    own + std::min(first_i + stretch_segments, paths.segments)};
    for (const auto& [a, b] : capsules_.near(
             own_range, offset, {other + first_j, other + std::min(last_j, paths.segments)}, nearness)) {
      const SegmentPair pair{static_cast<std::int32_t>(a - own), static_cast<std::int32_t>(b - other)};
      // A tube touches itself only after more than half a circle of its own radius.
      if (!is_one_rod ||
          (pair[1] - pair[0] - 1) * paths.sizes[any.rod[0]].segment > pi * paths.widest(any.rod[0], pair[0]))
        found_.push_back(pair);
    }
  }
  return found_;
}

}  // namespace metachron
