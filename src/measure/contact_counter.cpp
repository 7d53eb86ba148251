#include "measure/contact_counter.hpp"

#include <cmath>

#include "carpet/extent.hpp"
#include "measure/segments.hpp"
#include "rod/cross_section.hpp"
#include "stokes/halo.hpp"
#include "stokes/tubes.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

double segment_distance(const Triple& a, const Triple& half_a, const Triple& b, const Triple& half_b) {
  const Triple gap = b - a;
  const double aa = dot(half_a, half_a), bb = dot(half_b, half_b), ab = dot(half_a, half_b);
  const double along_a = dot(gap, half_a), along_b = dot(gap, half_b), determinant = aa * bb - ab * ab;
  // The nearest points of the two lines, then each clamped to its segment in turn.
  double s =
      determinant > 1e-12 * aa * bb ? std::clamp((bb * along_a - ab * along_b) / determinant, -1.0, 1.0) : 0;
  const double t = std::clamp((s * ab - along_b) / bb, -1.0, 1.0);
  s = std::clamp((along_a + t * ab) / aa, -1.0, 1.0);
  const Triple shortest = gap + t * half_b - s * half_a;
  return std::sqrt(dot(shortest, shortest));
}

ContactCounter::ContactCounter(const Problem& problem, const Carpet& carpet)
    : carpet_(carpet),
      segment_length_(problem.rod.length / problem.rod.segments),
      period_(CarpetExtent(problem.carpet, problem.rod.length).period) {
  for (int j = 0; j < problem.rod.segments; ++j) radii_.push_back(segment_section(problem.rod, j).radius);
}

std::vector<FrameArray> ContactCounter::measure(const RodSource& rods, double /*time*/) {
  on_wall_ = crossing_ = 0;
  const int segments = static_cast<int>(radii_.size());
  const Segments ours(carpet_, rods, segments);
  const double reach = segment_length_ + 2 * std::ranges::max(radii_);
  Halo halo(carpet_.ranks(), ours.midpoints, reach, period_);
  halo.begin(ours.halves);
  const std::vector<Triple> halves = halo.end();
  // A periodic image of a rod is another rod, which shows in its x and y having moved.
  std::vector<Triple> labels;
  for (std::size_t i = 0; i < ours.midpoints.size(); ++i) {
    labels.push_back({static_cast<double>(carpet_.numbers()[i / segments]), radii_[i % segments],
                      ours.midpoints[i][0] + pi * ours.midpoints[i][1]});
  }
  halo.begin(labels);
  const std::vector<Triple>& their_labels = halo.end();
  const Tubes tubes(halo.positions(), reach);

  std::vector<Stretch> stretches;
  const auto touches_another = [&](Index i) {
    stretches.clear();
    tubes.find(ours.midpoints[i], ours.midpoints[i], reach, stretches);
    for (const auto& [first, last] : stretches) {
      for (const Index other : std::span(tubes.order()).subspan(first, last - first)) {
        const Triple& place = halo.positions()[other];
        const auto [number, radius, mark] = their_labels[other];
        if (number == labels[i][0] && std::abs(place[0] + pi * place[1] - mark) < 1e-6 * reach) continue;
        if (segment_distance(ours.midpoints[i], ours.halves[i], place, halves[other]) < radius + labels[i][1])
          return true;
      }
    }
    return false;
  };

  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    bool on_wall = false, crossing = false;
    for (int j = 0; j < segments; ++j) {
      const Index i = local * segments + j;
      // Every rod meets the wall at its root.
      on_wall |=
          (j + 1) * segment_length_ > 4 * radii_[0] && ours.midpoints[i][2] + ours.halves[i][2] < radii_[j];
      crossing = crossing || touches_another(i);
    }
    on_wall_ += on_wall ? 1 : 0;
    crossing_ += crossing ? 1 : 0;
  }
  return {};
}

void ContactCounter::conclude(SeriesRow& row, double /*time*/) {
  row[SeriesRow::rods_on_wall] = on_wall_;
  row[SeriesRow::rods_crossing] = crossing_;
}

}  // namespace metachron
