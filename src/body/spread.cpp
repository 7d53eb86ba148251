#include "body/spread.hpp"

#include <numeric>

#include "support/balls.hpp"
#include "support/random.hpp"

namespace metachron {
namespace {

using namespace triples;

using Corners = std::array<Triple, 3>;
using Allowance = std::function<bool(const Triple&)>;

std::vector<Corners> faces_in_laboratory(const Body& body) {
  const Triangles& own = body.shape().triangles();
  std::vector<Corners> faces(own.faces.size());
  for (std::size_t face = 0; face < faces.size(); ++face) {
    faces[face] = own.corners(face);
    for (Triple& corner : faces[face]) corner = body.into_laboratory(corner);
  }
  return faces;
}

Shape::Foot foot_on(const Body& body, const Triple& point) {
  const Shape::Foot own = body.shape().foot(body.into_own(point));
  return {body.into_laboratory(own.point), body.axes().into_carpet(own.normal), own.piece};
}

Triple middle_of(const Corners& corners) {
  return (1.0 / 3) * (corners[0] + corners[1] + corners[2]);
}

/// Halves a triangle across its longest side, again and again, until `takes(part, longest side)`.
template <class Takes>
void bisect_triangle(Corners corners, const Takes& takes) {
  const auto side = [&](int c) { return length_of(corners[(c + 1) % 3] - corners[c]); };
  const Triple sides{side(0), side(1), side(2)};
  const auto longest = std::ranges::max_element(sides);
  if (takes(corners, *longest)) return;
  std::rotate(corners.begin(), corners.begin() + (longest - sides.begin()), corners.end());
  const Triple cut = between(corners[0], corners[1], 0.5);
  bisect_triangle({corners[0], cut, corners[2]}, takes);
  bisect_triangle({cut, corners[1], corners[2]}, takes);
}

/// A sliver holds so little area that its length does not matter.
bool is_small(const Corners& corners, double longest, double size) {
  constexpr double least_share = 1.0 / 64;
  return longest < size || area_of(corners) < least_share * size * size;
}

/// Places at which a point may start, with the share of a point that each stands for.
struct Candidates {
  std::vector<Triple> points;
  std::vector<float> shares;
  double total = 0;

  Triple place_in(const Corners& corners) const {
    const auto draw = [&](Index purpose) { return uniform_random(0, std::ssize(points), purpose); };
    return between(corners[0], between(corners[1], corners[2], draw(0)), std::sqrt(draw(1)));
  }

  void add(const Triple& point, double share) {
    points.push_back(point);
    total += shares.emplace_back(static_cast<float>(share));
  }

  std::vector<SpreadPoint> deal(Index count) const {
    std::vector<SpreadPoint> dealt;
    double sum = 0.5;
    for (const Index i : compact_order(points)) {
      sum += shares[i] * static_cast<double>(count) / total;
      while (static_cast<double>(dealt.size() + 1) <= sum) dealt.push_back({points[i], 0, 0});
    }
    return dealt;
  }
};

/// Points that press on their nearest neighbours like compressed springs, and slide along the surface.
class Relaxation {
 public:
  Relaxation(const Body& body, const std::optional<Pair>& period, std::vector<SpreadPoint>& points,
             Allowance is_allowed = nullptr)
      : body_(body),
        period_(period),
        points_(points),
        is_allowed_(std::move(is_allowed)),
        normals_(points.size()) {}

  void run(const std::function<double(const Triple&)>& spacing) {
    // A few points are cheap, and their pattern shows.
    constexpr Index fewest_rounds = 3, most_rounds = 30, points_in_all_rounds = 30'000;
    const Index rounds = std::clamp(points_in_all_rounds / std::ssize(points_), fewest_rounds, most_rounds);
    constexpr int slides_per_round = 3, sweeps_per_slide = 4;
    settle();
    for (Index round = 0; round < rounds; ++round) {
      for (SpreadPoint& each : points_) each.spacing = spacing(each.point);
      list_neighbours();
      for (int slide = 0; slide < slides_per_round; ++slide) {
        for (int sweep = 0; sweep < sweeps_per_slide; ++sweep) push_apart();
        settle();
      }
    }
  }

 private:
  /// In spacings. A hexagonal lattice has its neighbours at 1.075, and the next at 1.86.
  static constexpr double rest_length = 1.4, listed_length = 2.1;

  struct Neighbour {
    std::int32_t number;
    std::array<std::int16_t, 2> image;
  };

  void settle() {
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const Shape::Foot foot = foot_on(body_, points_[i].point);
      normals_[i] = foot.normal;
      points_[i].piece = foot.piece;
      points_[i].point = foot.point;
    }
  }

  void list_neighbours() {
    std::vector<Ball> balls;
    balls.reserve(points_.size());
    for (const SpreadPoint& each : points_) balls.push_back({each.point, listed_length / 2 * each.spacing});
    const Balls search(std::move(balls), period_);
    neighbours_.clear();
    ends_.clear();
    for (Index i = 0; i < std::ssize(points_); ++i) {
      search.overlapping(search[i], [&](Index other, const Triple& separation) {
        if (other == i) return;
        Neighbour& neighbour = neighbours_.emplace_back(Neighbour{static_cast<std::int32_t>(other), {}});
        for (int c = 0; c < 2 && period_; ++c) {
          const double shift = separation[c] - points_[i].point[c] + points_[other].point[c];
          neighbour.image[c] = static_cast<std::int16_t>(std::round(shift / (*period_)[c]));
        }
      });
      ends_.push_back(neighbours_.size());
    }
  }

  void push_apart() {
    constexpr double pace = 0.45;
    const Pair period = period_.value_or(Pair{});
    for (std::size_t i = 0, next = 0; i < points_.size(); ++i) {
      SpreadPoint& own = points_[i];
      Triple push{};
      for (; next < ends_[i]; ++next) {
        const auto [other, image] = neighbours_[next];
        const Triple apart =
            own.point - points_[other].point + Triple{image[0] * period[0], image[1] * period[1], 0};
        const double distance = length_of(apart);
        const double squeeze = rest_length / 2 * (own.spacing + points_[other].spacing) - distance;
        if (squeeze > 0 && distance > 0) push = push + (pace * squeeze / distance) * apart;
      }
      const Triple step = push - dot(push, normals_[i]) * normals_[i];
      own.point = own.point + (is_allowed_ ? allowed_part(i, step) : step);
    }
  }

  /// At the end of its region a point slides along that.
  Triple allowed_part(std::size_t i, const Triple& step) const {
    for (const double angle : {0.0, 0.5, -0.5, 1.0, -1.0, 1.4, -1.4}) {
      const Triple part =
          std::cos(angle) * (std::cos(angle) * step + std::sin(angle) * cross(normals_[i], step));
      if (has_room(i, part)) return part;
    }
    return {};
  }

  /// A point keeps nearly half a spacing from the end of its region, and from sharp edges.
  bool has_room(std::size_t i, const Triple& step) const {
    constexpr double margin = 0.45, most_overhang = 0.12;
    const auto& [point, spacing, piece] = points_[i];
    if (!(length_of(step) > 0)) return false;
    const Triple ahead = point + step + (margin * spacing) * normalised(step);
    const Triple foot = foot_on(body_, ahead).point;
    return length_of(cross(ahead - foot, normals_[i])) < most_overhang * spacing && is_allowed_(foot) &&
           is_allowed_(foot_on(body_, point + step).point);
  }

  const Body& body_;
  std::optional<Pair> period_;
  std::vector<SpreadPoint>& points_;
  Allowance is_allowed_;  ///< empty if they may go anywhere
  std::vector<Triple> normals_;
  std::vector<Neighbour> neighbours_;
  std::vector<std::size_t> ends_;  ///< of each point's neighbours
};

/// Small triangles that cover a region, and its area. The region may be a tiny part of the surface.
std::pair<std::vector<Corners>, double> cover_region(std::vector<Corners> cells,
                                                     const Allowance& is_allowed) {
  constexpr double cuts = 100;
  constexpr std::size_t enough_cells = 2000;
  constexpr int most_passes = 8, most_blind_passes = 3;
  double area = 0;
  for (const Corners& cell : cells) area += area_of(cell);
  double size = std::sqrt(area) / cuts;
  for (int pass = 1; pass <= most_passes; ++pass, size /= 3) {
    std::vector<Corners> kept;
    area = 0;
    for (const Corners& cell : cells) {
      bisect_triangle(cell, [&](const Corners& part, double longest) {
        if (!is_small(part, longest, size)) return false;
        const auto inside = std::ranges::count_if(part, is_allowed) + (is_allowed(middle_of(part)) ? 1 : 0);
        if (inside > 0) kept.push_back(part);
        area += area_of(part) * static_cast<double>(inside) / 4;
        return true;
      });
    }
    if (kept.empty() && pass < most_blind_passes) continue;
    cells = std::move(kept);
    if (cells.empty() || cells.size() >= enough_cells) break;
  }
  return {cells, area};
}

}  // namespace

std::vector<SpreadPoint> spread_by_spacing(const Body& body, const std::optional<Pair>& period,
                                           const std::function<double(const Triple&)>& spacing, Index most) {
  Candidates candidates;
  const auto add_evenly = [&](const Corners& cell, double local) {
    bisect_triangle(cell, [&](const Corners& part, double longest) {
      if (!is_small(part, longest, local)) return false;
      candidates.add(candidates.place_in(part), area_of(part) / (local * local));
      return true;
    });
  };
  // A first pass only counts, so that a body in the wrong units is refused before it fills the memory.
  std::vector<std::pair<Corners, double>> cells;
  double expected = 0;
  for (const Corners& face : faces_in_laboratory(body)) {
    bisect_triangle(face, [&](const Corners& part, double longest) {
      if (expected > static_cast<double>(most)) return true;
      constexpr double even_within = 3;  // spacings
      const double local = spacing(middle_of(part));
      if (!is_small(part, longest, even_within * local)) return false;
      cells.emplace_back(part, local);
      expected += area_of(part) / (local * local);
      return true;
    });
  }
  if (expected > static_cast<double>(most)) return {};
  for (const auto& [cell, local] : cells) add_evenly(cell, local);
  std::vector<SpreadPoint> points = candidates.deal(std::max<Index>(std::llround(candidates.total), 1));
  candidates = {};
  Relaxation(body, period, points).run(spacing);
  return points;
}

std::vector<SpreadPoint> spread_by_count(const Body& body, const std::optional<Pair>& period, Index count,
                                         const Allowance& is_allowed) {
  const Allowance has_allowed_foot = [&](const Triple& point) {
    return is_allowed(foot_on(body, point).point);
  };
  const auto cover = cover_region(faces_in_laboratory(body), has_allowed_foot);
  const double area = cover.second;
  if (!(area > 0)) return {};
  const double size = std::sqrt(area / static_cast<double>(count));
  Candidates candidates;
  for (const Corners& cell : cover.first) {
    bisect_triangle(cell, [&](const Corners& part, double longest) {
      if (!is_small(part, longest, size)) return false;
      const Triple point = foot_on(body, candidates.place_in(part)).point;
      if (is_allowed(point)) candidates.add(point, area_of(part) / area);
      return true;
    });
  }
  if (!(candidates.total > 0)) return {};
  std::vector<SpreadPoint> points = candidates.deal(count);
  const double spacing = size * std::sqrt(candidates.total);
  Relaxation(body, period, points, is_allowed).run([&](const Triple& /*point*/) { return spacing; });
  return points;
}

}  // namespace metachron
