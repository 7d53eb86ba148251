#pragma once

#include <optional>

#include "support/box_tree.hpp"

namespace metachron {

struct Ball {
  Triple centre;
  double radius;
};

/// Finds the balls near a place, in all their periodic images. They may differ widely in size.
class Balls {
 public:
  Balls() = default;
  Balls(std::vector<Ball> balls, const std::optional<Pair>& period);

  const Ball& operator[](Index number) const { return balls_[number]; }

  /// Visits each image that overlaps `other`, with the way from its centre to that of `other`.
  void overlapping(const Ball& other,
                   const std::function<void(Index number, const Triple& separation)>& visit) const;

  /// From a point to the nearest ball; zero within one.
  double distance(const Triple& point) const;

 private:
  std::vector<Ball> balls_;
  std::optional<Pair> period_;
  BoxTree tree_;
};

}  // namespace metachron
