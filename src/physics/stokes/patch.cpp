#include "physics/stokes/patch.hpp"

#include <climits>

namespace metachron {

Patch::Patch(const Ranks& ranks, const MeshShape& shape, const Rectangle& box)
    : period_(shape.nodes.value_or(std::array{INT_MAX, INT_MAX})),
      scale_{1 / shape.spacing[0], 1 / shape.spacing[1], 1 / shape.levels.spacing()},
      bottom_(shape.levels.bottom),
      intervals_(shape.levels.intervals),
      mucus_(shape.levels.mucus),
      mucus_from_(mucus_.intervals > 0 ? (shape.levels.top + mucus_.bottom) / 2 : Rectangle::far),
      first_in_mucus_(shape.levels.lower_count()),
      channels_(shape.channels()) {
  std::vector<Rectangle> boxes(ranks.size());
  MPI_Allgather(&box, 4, MPI_DOUBLE, boxes.data(), 4, MPI_DOUBLE, ranks.comm());
  for (const Rectangle& theirs : boxes) {
    Nodes& nodes = nodes_.emplace_back();
    if (theirs.is_empty()) continue;
    const auto [low, high] = theirs;
    nodes.first_column = node_below(low[0] * scale_[0]);
    nodes.first_row = node_below(low[1] * scale_[1]);
    nodes.columns =
        std::min<Index>(node_below(high[0] * scale_[0]) - nodes.first_column, period_[0] - 1) + shape.order();
    nodes.rows =
        std::min<Index>(node_below(high[1] * scale_[1]) - nodes.first_row, period_[1] - 1) + shape.order();
    whole_.include(low[0], low[1]);
    whole_.include(high[0], high[1]);
  }
  ours_ = nodes_[ranks.rank()];
}

}  // namespace metachron
