#include "physics/contact/capsules.hpp"

#include <algorithm>
#include <limits>

#include "support/aligned_buffer.hpp"
#include "support/triples.hpp"

namespace metachron {

/// The last lanes of a load may lie beyond a row's end. An odd number of cache lines keeps the rows from
/// evicting each other.
void Capsules::resize(Index count) {
  constexpr Index line = 16;
  stride_ = ((count / line + 2) | 1) * line;
  resize_scratch(table_, rows * stride_);
}

Capsules::Capsule Capsules::around(std::span<const Triple> start, std::span<const Triple> aim,
                                   double its_radius, double slop) {
  using namespace triples;
  Capsule capsule{};
  const auto fill = [&](std::span<const Triple> nodes, int from_row, int along_row, int bulge_row) {
    const Triple &from = nodes.front(), along = nodes.back() - from;
    double bulge = 0;
    if (nodes.size() > 2) {
      const double over_square = 1 / std::max(dot(along, along), std::numeric_limits<double>::min());
      for (const Triple& node : nodes.subspan(1, nodes.size() - 2)) {
        const Triple off = node - from - std::clamp(dot(node - from, along) * over_square, 0.0, 1.0) * along;
        bulge = std::max(bulge, dot(off, off));
      }
      bulge = std::sqrt(bulge);
    }
    for (int c = 0; c < 3; ++c) {
      capsule[from_row + c] = static_cast<float>(from[c]);
      capsule[along_row + c] = static_cast<float>(along[c]);
    }
    capsule[bulge_row] = static_cast<float>(bulge + slop);
  };
  fill(start, from_at_start, along_at_start, bulge_at_start);
  fill(aim, from_at_aim, along_at_aim, bulge_at_aim);
  capsule[radius] = static_cast<float>(its_radius);
  return capsule;
}

std::span<const Capsules::Numbers> Capsules::near(Range own, const Triple& shift, Range others,
                                                  const Nearness& nearness) {
  const Index most = most_own * (others.last - others.first);
  if (std::ssize(found_) < most) found_.resize(most);
  return {found_.data(),
          find_near_capsules(table_.data(), stride_, own, shift, others, nearness, found_.data())};
}

}  // namespace metachron
