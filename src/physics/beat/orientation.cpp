// First all traces are made to start at the same end. Then the base is the end that moves less.
#include <fmt/format.h>

#include <deque>

#include "physics/beat/mending.hpp"
#include "physics/beat/traces.hpp"
#include "support/error.hpp"
#include "support/quantile.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr int pieces = 8;
using Headings = std::array<Triple, pieces>;

/// The directions of equally long pieces.
Headings headings_of(const TracedShape& shape) {
  const std::vector<double> chords = chords_of(shape.points);
  const double piece = traced_length(shape.points) / pieces;
  Headings headings{};
  Triple from = shape.points[0];
  double passed = 0;
  for (std::size_t j = 0, i = 0; j < pieces; ++j) {
    const double place = static_cast<double>(j + 1) * piece;
    for (; i + 1 < chords.size() && passed + chords[i] < place; ++i) passed += chords[i];
    const Triple to = between(shape.points[i], shape.points[i + 1], (place - passed) / chords[i]);
    if (to != from) headings[j] = (1 / length_of(to - from)) * (to - from);
    from = to;
  }
  return headings;
}

void reverse(TracedShape& shape) {
  std::ranges::reverse(shape.points);
  std::swap(shape.has_lost_base, shape.has_lost_tip);
}

std::vector<double> lengths_of(const std::vector<TracedShape>& shapes) {
  std::vector<double> lengths(shapes.size());
  std::ranges::transform(shapes, lengths.begin(),
                         [](const TracedShape& shape) { return traced_length(shape.points); });
  return lengths;
}

/// A place at which most traces have an end.
std::optional<Triple> find_anchor(const std::vector<TracedShape>& shapes) {
  constexpr std::size_t frames_tried = 30;
  constexpr double near = 0.05;
  std::vector<double> values = lengths_of(shapes);
  double least = near * median(values);
  std::optional<Triple> anchor;
  for (std::size_t k = 0; k < shapes.size(); k += shapes.size() / frames_tried + 1) {
    for (const Triple& end : {shapes[k].points.front(), shapes[k].points.back()}) {
      std::ranges::transform(shapes, values.begin(), [&](const TracedShape& shape) {
        return std::min(length_of(shape.points.front() - end), length_of(shape.points.back() - end));
      });
      if (const double distance = quantile(values, 0.7); distance < least) {
        least = distance;
        anchor = end;
      }
    }
  }
  return anchor;
}

/// Each trace is compared with the last few, whatever their places.
std::vector<bool> unlike_those_before(const std::vector<TracedShape>& shapes) {
  constexpr std::size_t remembered = 5, least_frames = 8;
  constexpr double clearly = 0.25;
  std::vector<bool> is_reversed(shapes.size());
  std::deque<Headings> recent;
  for (std::size_t k = 0; k < shapes.size() && shapes.size() >= least_frames; ++k) {
    const Headings own = headings_of(shapes[k]);
    Headings back{};
    std::ranges::transform(own, back.rbegin(), [](const Triple& heading) { return -1 * heading; });
    const auto least_change = [&](const Headings& headings) {
      double least = HUGE_VAL;
      for (const Headings& earlier : recent) {
        double sum = 0;
        for (int j = 0; j < pieces; ++j) sum += dot(headings[j] - earlier[j], headings[j] - earlier[j]);
        least = std::min(least, sum);
      }
      return least;
    };
    is_reversed[k] = least_change(back) < clearly * least_change(own);
    recent.push_back(is_reversed[k] ? back : own);
    if (recent.size() > remembered) recent.pop_front();
  }
  return is_reversed;
}

/// Whether each trace was moved to start at one point, which then says nothing about the base.
bool start_at_one_point(const std::vector<TracedShape>& shapes) {
  return std::ranges::all_of(
      shapes, [&](const TracedShape& shape) { return shape.points[0] == shapes[0].points[0]; });
}

/// Those that run against the most.
std::vector<bool> find_reversed(const std::vector<TracedShape>& shapes) {
  const std::optional<Triple> anchor = find_anchor(shapes);
  std::vector<bool> is_reversed = unlike_those_before(shapes);
  if (anchor && !start_at_one_point(shapes)) {
    for (std::size_t k = 0; k < shapes.size(); ++k)
      is_reversed[k] =
          length_of(shapes[k].points.back() - *anchor) < length_of(shapes[k].points.front() - *anchor);
  }
  if (2 * std::ranges::count(is_reversed, true) > std::ssize(shapes)) is_reversed.flip();
  return is_reversed;
}

/// Those that have both ends, or all if they are too few. An end that is lost at times would seem to move.
std::vector<TracedShape> whole_traces(const std::vector<TracedShape>& shapes) {
  constexpr std::size_t least_traces = 4;
  constexpr double whole = 0.95;
  std::vector<TracedShape> kept;
  std::ranges::copy_if(shapes, std::back_inserter(kept),
                       [](const TracedShape& shape) { return !shape.has_lost_base && !shape.has_lost_tip; });
  if (kept.size() < least_traces) kept = shapes;
  const double least = whole * quantile(lengths_of(kept), 0.75);
  std::erase_if(kept, [&](const TracedShape& shape) { return traced_length(shape.points) < least; });
  return kept.size() < least_traces ? shapes : kept;
}

/// How far the last point moves, over how far the first does, apart from a steady drift. Noise hides the
/// difference between neighbouring frames, so the lag is that at which it is greatest.
double ratio_of_motions(const std::vector<TracedShape>& shapes) {
  // Less than this may be noise. A tip hardly moves either, if the cilium holds a whole wave.
  const double least = 0.02 * traced_length(shapes[0].points);
  double ratio = 1;
  for (std::size_t lag = 1; lag == 1 || 3 * lag < shapes.size(); lag *= 3) {
    const auto motion = [&](bool of_last) {
      const auto end = [&](std::size_t k) {
        return of_last ? shapes[k].points.back() : shapes[k].points.front();
      };
      const auto time = [&](std::size_t k) { return shapes[k].time - shapes[k - lag].time; };
      std::vector<Triple> velocities;
      for (std::size_t k = lag; k < shapes.size(); ++k)
        velocities.push_back((1 / time(k)) * (end(k) - end(k - lag)));
      const Triple drift = median_point(velocities);
      std::vector<double> sizes;
      for (std::size_t k = lag; k < shapes.size(); ++k)
        sizes.push_back(time(k) * length_of(velocities[k - lag] - drift));
      return std::max(quantile(sizes, 0.6), least);
    };
    if (const double own = motion(true) / motion(false); std::abs(std::log(own)) > std::abs(std::log(ratio)))
      ratio = own;
  }
  return ratio;
}

/// In nearly all cilia and flagella the tangent swings more at the tip, and bends travel toward it.
struct Bending {
  double growth;  ///< the swing near the last point, over that near the first
  double travel;  ///< 1 for a wave toward the last point, and -1 for one toward the first
  double rise;    ///< the mean z of the tangent
};

Bending bending_of(const std::vector<TracedShape>& shapes) {
  std::vector<Headings> all(shapes.size());
  std::ranges::transform(shapes, all.begin(), headings_of);
  Headings mean{};
  for (const Headings& headings : all) {
    for (int j = 0; j < pieces; ++j) mean[j] = mean[j] + (1 / static_cast<double>(all.size())) * headings[j];
  }
  // A wave's travel shows only between neighbouring frames.
  std::vector<double> gaps(shapes.size(), NAN);
  for (std::size_t k = 1; k < shapes.size(); ++k) gaps[k] = shapes[k].time - shapes[k - 1].time;
  const double widest_gap = 1.5 * median(gaps);
  std::array<double, pieces> swings{};
  double both = 0, in_time = 1e-12, along = 1e-12, rise = 0;
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (int j = 0; j < pieces; ++j) {
      swings[j] += dot(all[k][j] - mean[j], all[k][j] - mean[j]);
      if (k == 0) rise += mean[j][2] / pieces;
      if (k == 0 || j == 0 || gaps[k] > widest_gap) continue;
      const Triple rate = all[k][j] + all[k][j - 1] - all[k - 1][j] - all[k - 1][j - 1];
      const Triple bend =
          all[k][j] - all[k][j - 1] + all[k - 1][j] - all[k - 1][j - 1] - 2 * (mean[j] - mean[j - 1]);
      both -= dot(rate, bend);
      in_time += dot(rate, rate);
      along += dot(bend, bend);
    }
  }
  return {std::sqrt((swings[pieces - 1] + swings[pieces - 2] + 1e-12) / (swings[0] + swings[1] + 1e-12)),
          both / std::sqrt(in_time * along), rise};
}

bool is_in_one_plane(const Recording& recording) {
  return std::ranges::all_of(recording.shapes, [](const TracedShape& shape) {
    return shape.points.front()[1] == shape.points.back()[1];
  });
}

bool runs_from_tip(Recording& recording) {
  constexpr double moves_more = 1.7, swings_more = 1.25, travels = 0.3, rises = 0.3;
  constexpr auto cure = R"(Set beat.order = "tip_first" or beat.order = "base_first".)";
  if (recording.order != TraceOrder::automatic) return recording.order == TraceOrder::tip_first;
  const bool is_pinned = start_at_one_point(recording.shapes);
  const std::vector<TracedShape> whole = whole_traces(recording.shapes);
  const double ratio = ratio_of_motions(whole);
  if (!is_pinned && std::max(ratio, 1 / ratio) > moves_more) return ratio < 1;

  const auto [growth, travel, rise] = bending_of(whole);
  const bool grows = growth > swings_more, fades = growth * swings_more < 1, returns = travel < -travels;
  const bool has_doubt = fades || (returns && !grows), is_backward = fades && returns;
  if (!is_pinned) {
    if (!(recording.may_be_an_image && is_in_one_plane(recording)) && std::abs(rise) > rises) return rise < 0;
    if (is_backward) return true;
    if (!has_doubt && (grows || travel > travels)) return false;
  }
  // Where the first point stays in its place, the file's order stands unless the bends belie it.
  if (!is_backward && (is_pinned || find_anchor(recording.shapes))) {
    if (has_doubt) {
      recording.warnings.push_back(
          fmt::format("the traces are taken to start at the base, but their bends {} toward that end. {}",
                      fades ? "grow" : "travel", cure));
    }
    return false;
  }
  throw Error(
      ExitCode::bad_input,
      fmt::format("{}: {}, so either end may be the base. {}", recording.source,
                  is_pinned ? "the traces start at one point, but their bends grow and travel toward it"
                            : "both ends of the traces move alike",
                  cure));
}

}  // namespace

void orient_traces(Recording& recording) {
  std::vector<TracedShape>& shapes = recording.shapes;
  const std::vector<bool> is_reversed = find_reversed(shapes);
  const bool were_moved = start_at_one_point(shapes);
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    if (!is_reversed[k]) continue;
    const Triple shift = were_moved ? shapes[k].points.front() - shapes[k].points.back() : Triple{};
    reverse(shapes[k]);
    for (Triple& point : shapes[k].points) point = point + shift;
  }
  const bool from_tip = runs_from_tip(recording);
  if (from_tip) std::ranges::for_each(shapes, reverse);
  if (const Index count = std::ranges::count(is_reversed, !from_tip); count > 0)
    recording.notes.push_back(
        fmt::format("{} of {} traces run from the tip, and are reversed", count, shapes.size()));
}

}  // namespace metachron
