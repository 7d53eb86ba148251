#pragma once

#include "physics/contact/paths.hpp"

namespace metachron {

/// A bound on the relative error of a distance between capsules.
inline constexpr double single_rounding = 1e-6;

/// Line segments with a thickness, each of which moves linearly through a step, in single precision. It
/// serves to rule out most pairs of them, many at a time.
class Capsules {
 public:
  /// A table has a row for each of these numbers. Vectors take three.
  enum Row {
    from_at_start,
    along_at_start = 3,
    from_at_aim = 6,
    along_at_aim = 9,
    bulge_at_start = 12,
    bulge_at_aim,
    radius,
    rows
  };

  void resize(Index count);

  /// The capsule around the tube through these nodes. It is widened by `slop`, which
  /// must cover the rounding of its place.
  using Capsule = std::array<float, rows>;
  static Capsule around(std::span<const Triple> start, std::span<const Triple> aim, double its_radius,
                        double slop);
  void set(Index number, const Capsule& capsule, const Triple& shift) {
    for (int row = 0; row < rows; ++row) table_[row * stride_ + number] = capsule[row];
    for (int c = 0; c < 3; ++c) {
      for (const int row : {from_at_start, from_at_aim})
        table_[(row + c) * stride_ + number] = static_cast<float>(capsule[row + c] + shift[c]);
    }
  }

  struct Range {
    Index first, last;  ///< the last is left out
  };
  using Numbers = std::array<std::int32_t, 2>;
  static constexpr Index most_own = 4;

  /// The pairs that may be within reach at the aim, or within the core on the way there, if the few `own` are
  /// moved by `shift`. They last until the next call.
  std::span<const Numbers> near(Range own, const Triple& shift, Range others, const Nearness& nearness);

 private:
  Index stride_ = 0;
  std::vector<float> table_;
  std::vector<Numbers> found_;
};

/// The loop of `near`, built for the best instruction set of this processor. Returns the end of what it has
/// found.
Capsules::Numbers* find_near_capsules(const float* table, Index stride, Capsules::Range own,
                                      const Triple& shift, Capsules::Range others, const Nearness& nearness,
                                      Capsules::Numbers* found);

}  // namespace metachron
