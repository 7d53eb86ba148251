#pragma once

#include "deck/output_settings.hpp"
#include "output/rod_file.hpp"
#include "rod/sample.hpp"

namespace metachron {

/// A dataset of the frames.
struct FrameField {
  enum class Place { rod, node, segment };

  RodDataset dataset;
  Place place;
  std::function<const double*(const RodSample&)> values;
};

/// The fields that every frame has. The first is `position`.
std::vector<FrameField> frame_fields(int segments, Precision precision);

}  // namespace metachron
