#include "physics/stokes/kernel/blur.hpp"

#include <cmath>
#include <utility>

#include "support/triples.hpp"

namespace metachron {

/// `at_top(index, height)` moves a point that is above the lower fluid's last radius.
template <class AtTop>
std::vector<Triple> Blur::lift(std::span<const Triple> points, AtTop at_top) {
  using namespace triples;
  std::vector<Triple> lifted(points.size());
  moved_.clear();
  const double highest = layers_.ceiling - 1;
  for (std::size_t i = 0; i < points.size(); ++i) {
    lifted[i] = (1 / radius_) * points[i];
    double& height = lifted[i][2];
    height -= ground_;
    if (height > highest) {
      at_top(i, height);
    } else if (!(height >= lowest_)) {
      const double weight = std::max(std::exchange(height, 1), 0.0);
      moved_.push_back({i, weight, weight});
    }
  }
  return lifted;
}

std::vector<Triple> Blur::lift_blobs(std::span<const Triple> points) {
  const bool is_lid = layers_.top == Top::wall && !layers_.has_mucus();
  return lift(points, [&](std::size_t index, double& height) {
    const double gap = std::max(layers_.ceiling - height, 0.0);
    height = layers_.ceiling - 1;
    moved_.push_back({index, is_lid ? gap : (layers_.ceiling - gap) / height, gap});
  });
}

std::vector<Triple> Blur::lift_targets(std::span<const Triple> points) {
  const double margin = layers_.has_mucus() ? mucus_margin(layers_) : 1;
  const double below = layers_.ceiling - 1, above = layers_.ceiling + margin;
  // The interface moves more with the side that is stiffer.
  const double with_mucus = layers_.viscosity_ratio / (margin + layers_.viscosity_ratio);
  std::vector<Triple> twins;
  std::vector<Triple> lifted = lift(points, [&](std::size_t index, double& height) {
    if (!layers_.has_mucus() || height > layers_.depth - margin) {
      const double gap =
          std::max(layers_.depth - std::exchange(height, layers_.depth - margin), 0.0) / margin;
      moved_.push_back({index, layers_.top == Top::wall ? gap : 1, gap});
    } else if (height < above) {
      const bool is_above = height > layers_.ceiling;
      const double gap = std::abs(height - layers_.ceiling) / (is_above ? margin : 1);
      const double of_twin = (1 - gap) * (is_above ? 1 - with_mucus : with_mucus);
      moved_.push_back({index, 1 - of_twin, gap, points.size() + twins.size(), of_twin});
      twins.push_back({points[index][0] / radius_, points[index][1] / radius_, is_above ? below : above});
      height = is_above ? above : below;
    }
  });
  lifted.insert(lifted.end(), twins.begin(), twins.end());
  return lifted;
}

void Blur::weigh(std::span<Triple> values) const {
  for (const auto& [index, along, normal, twin, of_twin] : moved_) {
    for (int c = 0; c < 2; ++c)
      values[index][c] = along * values[index][c] + (twin > 0 ? of_twin * values[twin][c] : 0);
    values[index][2] *= normal;
  }
}

}  // namespace metachron
