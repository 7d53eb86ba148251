#pragma once

#include "body/body.hpp"

namespace metachron {

/// A point of a surface, and how it lies to another solid.
struct Gap {
  Triple point;
  Clearance clearance;
};

using ClearanceOf = std::function<Clearance(const Triple& point)>;

/// The point of a body that is nearest to another solid, and after it a few more that lie far apart, as the
/// corners of a face do. All are within `reach` of that solid.
std::vector<Gap> narrow_gaps(const Body& body, const ClearanceOf& other, double reach);

}  // namespace metachron
