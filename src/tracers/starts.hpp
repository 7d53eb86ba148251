#pragma once

#include "steppers/problem.hpp"

namespace metachron {

/// Where tracers start, by their numbers. The members throw Error if the deck leaves them no room, or if a
/// formula fails.
class TracerStarts {
 public:
  explicit TracerStarts(const Problem& problem);

  /// A random tracer that would start in a rod takes another `round`.
  Triple place(Index number, Index round) const;
  double label(const Triple& place) const;

 private:
  bool has_room(const Triple& place) const;

  const Problem& problem_;
  Box box_;
  Triple size_;
};

}  // namespace metachron
