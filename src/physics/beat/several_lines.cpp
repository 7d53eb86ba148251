// Frames that list the points of several cilia, with no column to tell them apart.
#include <fmt/format.h>

#include <utility>

#include "physics/beat/mending.hpp"
#include "physics/beat/traces.hpp"
#include "support/error.hpp"
#include "support/quantile.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

using Line = std::span<const Triple>;

/// A line ends where the trace leaps round a corner.
std::vector<Line> lines_in(const TracedShape& shape) {
  constexpr std::size_t run = 3;
  constexpr double far_in_chords = 4, corner = 0.3;
  const std::vector<Triple>& points = shape.points;
  const std::vector<double> chords = chords_of(points);
  const double limit = far_in_chords * median(chords), length = traced_length(points);
  const auto is_long = [&](double chord) { return chord > limit; };
  std::vector<Line> lines{points};
  for (std::size_t i = run; i + run < chords.size(); ++i) {
    const Triple leap = points[i + 1] - points[i];
    if (is_long(chords[i]) && chords[i] > length / (20 * static_cast<double>(lines.size())) &&
        std::ranges::count_if(std::span(chords).subspan(i - run, 2 * run + 1), is_long) == 1 &&
        std::min(alignment(leap, points[i] - points[i - run]),
                 alignment(leap, points[i + 1 + run] - points[i + 1])) < corner) {
      lines.back() = {lines.back().data(), &points[i + 1]};
      lines.push_back(std::span(points).subspan(i + 1));
    }
  }
  return lines;
}

/// Where the leap from one line to the next does not show, as many points are divided alike.
std::vector<Line> divided_like(const std::vector<Line>& known, Line points) {
  std::vector<Line> lines;
  if (std::cmp_not_equal(known.back().data() + known.back().size() - known[0].data(), points.size()))
    return lines;
  for (const Line line : known) lines.push_back(points.subspan(line.data() - known[0].data(), line.size()));
  return lines;
}

/// The line that shares an end with `known`, as a cilium keeps its base. Empty if that is not clear.
Line line_like(Line known, const std::vector<Line>& lines) {
  constexpr double clearly = 2;
  const auto distance = [&](Line line) {
    return std::min({length_of(line.front() - known.front()), length_of(line.front() - known.back()),
                     length_of(line.back() - known.front()), length_of(line.back() - known.back())});
  };
  const Line nearest = std::ranges::min(lines, {}, distance);
  const auto is_near = [&](Line line) { return distance(line) <= clearly * distance(nearest); };
  return std::ranges::count_if(lines, is_near) == 1 ? nearest : Line{};
}

}  // namespace

void keep_one_line(Recording& recording) {
  const auto refuse = [&](const std::string& why) {
    throw Error(ExitCode::bad_input, fmt::format("{}: {}.", recording.source, why));
  };
  std::vector<std::vector<Line>> frames(recording.shapes.size());
  std::ranges::transform(recording.shapes, frames.begin(), lines_in);
  std::vector<double> counts(frames.size());
  std::ranges::transform(frames, counts.begin(), [](const auto& lines) { return lines.size(); });
  if (quantile(counts, 0.25) < 2) {
    if (!recording.cilium.empty())
      refuse("it holds only one cilium for beat.cilium to pick from; remove that key");
    return;
  }

  const auto count = static_cast<std::size_t>(quantile(counts, 0.5));
  const std::vector<Line>& known = *std::ranges::find(frames, count, &std::vector<Line>::size);
  // Without a pick it tries the first, so as to advise a key only if that works.
  std::size_t picked = 0;
  while (picked < count && std::to_string(picked) != recording.cilium) ++picked;
  std::vector<TracedShape> shapes;
  for (std::size_t k = 0; k < frames.size(); ++k) {
    if (frames[k].size() != count) frames[k] = divided_like(known, recording.shapes[k].points);
    if (frames[k].empty()) continue;
    if (const Line line = line_like(known[picked < count ? picked : 0], frames[k]); !line.empty())
      shapes.push_back({recording.shapes[k].time, {line.begin(), line.end()}});
  }
  if (shapes.size() < 3 || 2 * shapes.size() < frames.size()) {
    refuse(
        "each frame holds more than one line of points. Give the file a column named cilium that tells them "
        "apart, or keep the points of one");
  }
  if (picked == count) {
    refuse(
        fmt::format("each frame holds {} lines of points, which count from 0 as they are first listed. Pick "
                    "one, as with beat.cilium = 0",
                    count));
  }
  recording.notes.push_back(fmt::format("line {} is taken, of {}, in {} of {} frames", picked, count,
                                        shapes.size(), frames.size()));
  recording.is_clean = false;
  recording.shapes = std::move(shapes);
}

}  // namespace metachron
