#include "physics/stokes/surface/encounters.hpp"

#include <map>

#include "physics/stokes/kernel/wide_blob.hpp"

namespace metachron {

Encounters::Encounters(const Ranks& ranks, const BlobShare& share, const std::optional<Pair>& period)
    : ranks_(ranks), share_(share), period_(period) {}

void Encounters::gather_blobs(std::span<const Triple> positions, Box of_rods, double most_width) {
  const double reach = WideBlob::reach(most_width);
  Box wanted = of_rods.widened(reach + WideBlob::reach(WideBlob::of_rod));
  std::vector<Label> own;
  for (Index i = 0; i < share_.own(); ++i) {
    own.push_back({share_[i].width, share_[i].frame});
    if (share_[i].frame >= 0) wanted.include(Box{positions[i], positions[i]}.widened(2 * reach));
  }
  halo_ = PointHalo::of(ranks_, positions, wanted, period_, Halo::Own::all);
  labels_.resize(halo_->positions.size());
  halo_->ghosts.share(own.data(), labels_.data());
  std::vector<Ball> clouds;
  clouds.reserve(labels_.size());
  for (std::size_t i = 0; i < labels_.size(); ++i)
    clouds.push_back({halo_->positions[i], WideBlob::reach(labels_[i].width)});
  clouds_ = Balls(std::move(clouds), std::nullopt);
  forces_.resize(labels_.size());
  flows_.assign(labels_.size(), {});
  find_across_frames(positions);
}

/// A pair falls to the blob in the later frame, which is a free one. Most blobs lie in no other frame's box.
void Encounters::find_across_frames(std::span<const Triple> positions) {
  across_frames_ = {};
  std::map<int, Box> of_frames;
  for (Index i = 0; i < std::ssize(labels_); ++i)
    of_frames[labels_[i].frame].include(Box{clouds_[i].centre, clouds_[i].centre}.widened(clouds_[i].radius));
  std::vector<Box> boxes;
  std::vector<int> frames;
  for (const auto& [frame, box] : of_frames) {
    frames.push_back(frame);
    boxes.push_back(box);
  }
  const BoxTree tree(boxes);
  for (Index own = 0; own < share_.own() && frames.size() > 1; ++own) {
    const SurfaceBlob& blob = share_[own];
    const Ball cloud{positions[own], WideBlob::reach(blob.width)};
    const Box box = Box{cloud.centre, cloud.centre}.widened(cloud.radius);
    bool is_near = false;
    if (blob.frame >= 0)
      tree.near(box, [&](Index i) { is_near |= frames[i] < blob.frame && boxes[i].meets(box); });
    if (!is_near) continue;
    clouds_.overlapping(cloud, [&](Index other, const Triple& separation) {
      if (labels_[other].frame < blob.frame)
        across_frames_.note(own, other, separation, {blob.width, labels_[other].width});
    });
  }
}

void Encounters::place_rods(std::span<const Triple> midpoints) {
  with_rods_ = Overlaps::with_points(midpoints, clouds_, [&](Index blob) { return labels_[blob].width; });
}

void Encounters::add(double unit, std::span<const Triple> rod_forces, std::span<const Triple> blob_forces,
                     std::span<Triple> rod_flows, std::span<Triple> blob_flows) {
  Ghosts& ghosts = halo_.value().ghosts;
  ghosts.share(blob_forces.data(), forces_.data());
  with_rods_.add(unit, rod_forces, forces_, rod_flows, flows_);
  across_frames_.add(unit, blob_forces, forces_, blob_flows, flows_);
  ghosts.collect(flattened(std::span(flows_)).data(), flattened(blob_flows).data(), 3);
}

}  // namespace metachron
