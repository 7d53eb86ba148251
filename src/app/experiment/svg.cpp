// One column for each case: work against precision above, and the stable step against the grid below.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "app/experiment/report.hpp"

namespace metachron::experiment {
namespace {

constexpr double column_width = 420, row_height = 350, head_height = 110;
constexpr double plot_width = 320, plot_height = 260, left_margin = 80, legend_width = 1070;

struct Style {
  const char* label;
  const char* colour;  ///< from Okabe and Ito's palette
};

const Style& style_of(const Contender& contender) {
  static const std::map<std::string, Style> styles{{"semi_analytic", {"semi-analytic", "#0072b2"}},
                                                   {"semi_analytic_simd", {"semi-analytic, SIMD", "#56b4e9"}},
                                                   {"explicit", {"explicit", "#d55e00"}},
                                                   {"implicit", {"implicit, BDF2", "#009e73"}},
                                                   {"implicit_bdf3", {"implicit, BDF3", "#cc79a7"}}};
  return styles.at(contender.name);
}

std::string label(double x, double y, const std::string& text, const char* anchor = "middle",
                  const char* more = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)"
                     "\n",
                     x, y, anchor, more, text);
}

std::string stroke(Pair from, Pair to, const char* colour, double width, bool dashed = false) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="{}" stroke-width="{}"{}/>)"
                     "\n",
                     from[0], from[1], to[0], to[1], colour, width,
                     dashed ? R"( stroke-dasharray="6 4")" : "");
}

std::string marker(Pair at, const char* colour, bool hollow) {
  return fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.5" stroke="{}" stroke-width="1.5" fill="{}"/>)"
                     "\n",
                     at[0], at[1], colour, hollow ? "white" : colour);
}

struct Range {
  double least = HUGE_VAL, most = 0;

  void include(double value) { least = std::min(least, value), most = std::max(most, value); }
  Range decades() const {
    return {std::pow(10, std::floor(std::log10(least))), std::pow(10, std::ceil(std::log10(most)))};
  }
  double fraction(double value) const { return std::log(value / least) / std::log(most / least); }
};

/// Logarithmic axes.
struct Panel {
  Pair corner;  ///< top left
  Range x, y;

  Pair at(double a, double b) const {
    return {corner[0] + plot_width * x.fraction(a), corner[1] + plot_height * (1 - y.fraction(b))};
  }
  std::string x_tick(double value, const std::string& text) const {
    const Pair foot = at(value, y.least);
    return stroke(foot, at(value, y.most), "#e2e2e2", 1) + label(foot[0], foot[1] + 18, text);
  }
  std::string axes(const char* x_title, const char* y_title) const {
    std::string svg;
    for (long power = std::lround(std::log10(y.least)); power <= std::lround(std::log10(y.most)); ++power) {
      const Pair start = at(x.least, std::pow(10, power));
      svg += stroke(start, {start[0] + plot_width, start[1]}, "#e2e2e2", 1) +
             label(start[0] - 7, start[1] + 4, fmt::format("1e{}", power), "end");
    }
    return svg + label(corner[0] + plot_width / 2, corner[1] + plot_height + 40, x_title) +
           fmt::format(R"svg(<g transform="translate({} {}) rotate(-90)">{}</g>)svg"
                       "\n",
                       corner[0] - 50, corner[1] + plot_height / 2, label(0, 0, y_title));
  }
};

std::string work_panel(Pair corner, const GridResults& grid) {
  Range errors{target_errors.back(), target_errors.front()}, seconds;
  for (const Result& result : grid.results) {
    seconds.include(result.at_target.front().seconds);
    for (const Work& work : result.curve) errors.include(work.error), seconds.include(work.seconds);
  }
  const Panel panel{corner, errors.decades(), seconds.decades()};
  std::string svg = panel.axes("error (rod lengths)", "seconds per rod and beat");
  for (long power = std::lround(std::log10(panel.x.least)); power <= std::lround(std::log10(panel.x.most));
       ++power) {
    svg += panel.x_tick(std::pow(10, power), fmt::format("1e{}", power));
  }
  for (const Result& result : grid.results) {
    const char* colour = style_of(result.contender).colour;
    if (result.contender.stepper == StepperKind::explicit_baseline) {
      // Longer steps are unstable, so a larger error comes no cheaper.
      const Work& cheapest = result.extrapolated ? result.at_target.front() : result.curve.front();
      const Pair end = panel.at(panel.x.most, cheapest.seconds);
      svg += stroke(panel.at(result.extrapolated ? panel.x.least : cheapest.error, cheapest.seconds), end,
                    colour, 1.5, true);
      svg += label(end[0] - 4, end[1] + 16,
                   result.extrapolated ? "at the stability limit, extrapolated" : "at the stability limit",
                   "end");
    }
    for (std::size_t i = 0; i < result.curve.size(); ++i) {
      const Pair point = panel.at(result.curve[i].error, result.curve[i].seconds);
      if (i > 0)
        svg += stroke(panel.at(result.curve[i - 1].error, result.curve[i - 1].seconds), point, colour, 2);
      svg += marker(point, colour, false);
    }
  }
  return svg;
}

std::string step_panel(Pair corner, const CaseResults& results) {
  const double frequency = results.subject.problem.beat.frequency;
  Range steps;
  for (const GridResults& grid : results.grids) {
    for (const Result& result : grid.results) steps.include(result.stable.step * frequency);
  }
  const Panel panel{
      corner, {results.grids.front().segments / 1.2, results.grids.back().segments * 1.2}, steps.decades()};
  std::string svg = panel.axes("segments", "largest stable step (beats)"), markers;
  for (const GridResults& grid : results.grids)
    svg += panel.x_tick(grid.segments, std::to_string(grid.segments));
  // Backward, so that the semi-analytic stepper is on top.
  for (std::size_t k = results.grids.front().results.size(); k-- > 0;) {
    std::optional<Pair> last;
    for (const GridResults& grid : results.grids) {
      const Result& result = grid.results[k];
      const Pair point = panel.at(grid.segments, result.stable.step * frequency);
      if (last) svg += stroke(*last, point, style_of(result.contender).colour, 2);
      markers += marker(point, style_of(result.contender).colour, result.stable.is_lower_bound);
      last = point;
    }
  }
  return svg + markers;
}

}  // namespace

std::string as_svg(const Findings& findings) {
  const double width = std::max(column_width * static_cast<double>(findings.cases.size()) + 10, legend_width);
  std::string svg =
      fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
                  R"(font-family="sans-serif" font-size="13" fill="#222">)"
                  "\n"
                  R"(<rect width="{0}" height="{1}" fill="white"/>)"
                  "\n",
                  width, head_height + 2 * row_height - 20);
  svg += label(left_margin, 30,
               fmt::format("Work against precision with {} segments, and the largest stable step",
                           findings.main_segments),
               "start", R"( font-size="18")");
  double x = left_margin;
  for (const Result& result : findings.cases.back().grids.front().results) {
    const auto& [text, colour] = style_of(result.contender);
    svg += stroke({x, 56}, {x + 24, 56}, colour, 3) + label(x + 31, 60, text, "start");
    x += 60 + 7 * static_cast<double>(std::string_view(text).size());
  }
  svg += marker({x + 10, 56}, "#222", true) + label(x + 22, 60, "stable at every step tried", "start");

  x = left_margin;
  for (const CaseResults& results : findings.cases) {
    svg += label(x + plot_width / 2, head_height - 14, results.subject.title, "middle", R"( font-size="15")");
    svg += work_panel({x, head_height}, findings.main_grid(results)) +
           step_panel({x, head_height + row_height - 10}, results);
    x += column_width;
  }
  return svg + "</svg>\n";
}

}  // namespace metachron::experiment
