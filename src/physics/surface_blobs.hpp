#pragma once

#include <memory>
#include <vector>

#include "support/types.hpp"

namespace metachron {

/// One of the blobs whose forces hold the fluid still on a body.
struct SurfaceBlob {
  Triple position;  ///< a little beneath the surface
  Triple normal;    ///< into the fluid
  double area;
  double width;  ///< of its shape; about the square root of the area, or less close to the wall
  int body;
  int shell;       ///< the number of the closed surface that it belongs to; bodies that overlap share one
  int frame = -1;  ///< the body, if that is free. All that are held share one frame
};

struct SurfaceBlobs {
  /// What every rank knows.
  struct Summary {
    Index count = 0;
    int shells = 0;
    double least_spacing = 0, most_spacing = 0, most_width = 0;
    /// How many times wider than narrow the vessel is that holds the fluid; zero if there is none.
    double vessel_aspect = 0;
  } summary;
  /// Where they start, frame by frame, and within each in a compact order. Only the first rank has them.
  std::shared_ptr<const std::vector<SurfaceBlob>> all;
};

}  // namespace metachron
