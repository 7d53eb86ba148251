#include "physics/stokes/surface/overlaps.hpp"

#include "physics/stokes/kernel/wide_blob.hpp"
#include "support/triples.hpp"

namespace metachron {

using namespace triples;

void Overlaps::note(Index first, Index second, const Triple& separation, const Pair& widths, double weight) {
  const double distance = length_of(separation);
  const RoundTensor excess = WideBlob::excess(distance, widths[1], widths[0]);
  const auto part = [&](int c) { return static_cast<float>(distance > 0 ? separation[c] / distance : 0); };
  entries_.push_back({static_cast<std::int32_t>(first),
                      static_cast<std::int32_t>(second),
                      {part(0), part(1), part(2)},
                      static_cast<float>(weight * excess.isotropic),
                      static_cast<float>(weight * excess.radial)});
}

Overlaps Overlaps::within(const BlobShare& blobs) {
  Overlaps pairs;
  for (Index own = 0; own < blobs.own(); ++own) {
    blobs.balls().overlapping(blobs.balls()[own], [&](Index other, const Triple& separation) {
      if (blobs.number(other) < blobs.number(own) || (other == own && is_lesser_way(separation))) return;
      if (blobs[other].frame != blobs[own].frame ||
          (blobs[own].frame >= 0 && separation != blobs[own].position - blobs[other].position))
        return;
      // A blob meets itself both ways.
      const bool is_itself = other == own && separation == Triple{};
      pairs.note(own, other, separation, {blobs[own].width, blobs[other].width}, is_itself ? 0.5 : 1);
    });
  }
  pairs.entries_.shrink_to_fit();
  return pairs;
}

Overlaps Overlaps::with_points(std::span<const Triple> points, const Balls& clouds,
                               const std::function<double(Index)>& widths) {
  Overlaps pairs;
  Index point = 0;
  const auto note = [&](Index blob, const Triple& separation) {
    pairs.note(point, blob, separation, {WideBlob::of_rod, widths(blob)});
  };
  for (; point < std::ssize(points); ++point)
    clouds.overlapping({points[point], WideBlob::reach(WideBlob::of_rod)}, std::cref(note));
  return pairs;
}

void Overlaps::add(double unit, std::span<const Triple> first_forces, std::span<const Triple> second_forces,
                   std::span<Triple> first_flows, std::span<Triple> second_flows) const {
  for (auto entry = entries_.begin(); entry != entries_.end();) {
    const std::int32_t first = entry->first;
    const Triple own_force = unit * first_forces[first];
    Triple own_flow{};
    for (; entry != entries_.end() && entry->first == first; ++entry) {
      const Triple direction{entry->direction[0], entry->direction[1], entry->direction[2]};
      const auto flow_of = [&](const Triple& force) {
        return entry->isotropic * force + (entry->radial * dot(force, direction)) * direction;
      };
      own_flow = own_flow + flow_of(second_forces[entry->second]);
      second_flows[entry->second] = second_flows[entry->second] + flow_of(own_force);
    }
    first_flows[first] = first_flows[first] + unit * own_flow;
  }
}

}  // namespace metachron
