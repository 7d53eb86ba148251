#include "physics/stokes/surface/root_images.hpp"

#include "support/triples.hpp"

namespace metachron {

using namespace triples;

RootImages::RootImages(const BlobShare& blobs, std::span<const Ball> patches, std::span<const int> bodies,
                       int segments)
    : segments_(segments) {
  for (std::size_t rod = 0; rod < patches.size(); ++rod) {
    std::vector<std::pair<Index, double>> found;
    double sum = 0;
    blobs.balls().overlapping(patches[rod], [&](Index blob, const Triple& separation) {
      const double room = 1 - dot(separation, separation) / (patches[rod].radius * patches[rod].radius);
      if (room > 0 && blobs[blob].body == bodies[rod])
        sum += found.emplace_back(blob, blobs[blob].area * room * room * room).second;
    });
    for (const auto& [blob, weight] : found)
      weights_.push_back({static_cast<std::int32_t>(blob), static_cast<float>(weight / sum)});
    starts_.push_back(weights_.size());
  }
}

void RootImages::subtract_images(std::span<const Triple> rod_forces, std::span<Triple> forces) const {
  for (std::size_t rod = 0; rod + 1 < starts_.size(); ++rod) {
    Triple net{};
    for (const Triple& force : rod_forces.subspan(rod * segments_, segments_)) net = net + force;
    for (const auto [blob, value] : weights_of(rod)) forces[blob] = forces[blob] - value * net;
  }
}

void RootImages::subtract_slip(std::span<const Triple> velocities, std::span<Triple> rod_velocities) const {
  for (std::size_t rod = 0; rod + 1 < starts_.size(); ++rod) {
    Triple slip{};
    for (const auto [blob, value] : weights_of(rod)) slip = slip + value * velocities[blob];
    for (Triple& velocity : rod_velocities.subspan(rod * segments_, segments_)) velocity = velocity - slip;
  }
}

}  // namespace metachron
