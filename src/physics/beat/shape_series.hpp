#pragma once

#include <functional>
#include <string>

#include "physics/beat/curve.hpp"
#include "rod/curvature_series.hpp"
#include "rod/settings.hpp"
#include "support/error.hpp"

namespace metachron {

/// Shapes that a rod cannot follow.
struct UnfitShapes : Error {
  UnfitShapes(bool at_base, const std::string& message)
      : Error(ExitCode::bad_input, message), is_at_base(at_base) {}

  bool is_at_base;  ///< whether the fault is that the base points into the wall
};

/// A beat that is given by its centrelines.
struct ShapeCycle {
  std::string source;                  ///< for messages
  std::function<Curve(double)> shape;  ///< at a phase in radians; its place, size and parameter are free
  double scatter = 0;                  ///< of the data behind the shapes, over their length
};

/// The twist-free curvature with which the rod retraces the shapes, in as few harmonics as that takes.
/// Throws Error if the shapes fold, or change too abruptly for a series.
CurvatureSeries shape_series(const ShapeCycle& cycle, const RodSettings& rod);

/// Throws Error if a measured shape, at a phase in cycles, turns a joint nearly right back.
void refuse_folds(const Curve& shape, int segments, const std::string& source, double cycles);

}  // namespace metachron
