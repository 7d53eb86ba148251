#include "output/frame_fields.hpp"

namespace metachron {

std::vector<FrameField> frame_fields(int segments, Precision precision) {
  using Place = FrameField::Place;
  const Storage real = precision == Precision::float32 ? Storage::float32 : Storage::float64;
  return {
      {{"position", {segments + 1, 3}, real},
       Place::node,
       [](const RodSample& s) { return s.position[0].data(); }},
      {{"curvature", {segments, 3}, real},
       Place::segment,
       [](const RodSample& s) { return s.curvature[0].data(); }},
      {{"force", {segments, 3}, real}, Place::segment, [](const RodSample& s) { return s.force[0].data(); }},
      {{"phase", {}, real}, Place::rod, [](const RodSample& s) { return &s.phase; }},
  };
}

}  // namespace metachron
