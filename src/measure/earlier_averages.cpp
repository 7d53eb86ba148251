#include "measure/earlier_averages.hpp"

#include "carpet/extent.hpp"
#include "steppers/chain_of.hpp"

namespace metachron {
namespace {

/// A track integrates two flows and the power. A rod has one, for its flow rate. Under a top it has two: for
/// its flux, and for Σ z F over the viscosity and the area.
struct EarlierTrack {
  static constexpr Index marks_per_beat = 40, ring_size = marks_per_beat + 2;
  enum Entry {
    marks_passed,
    last_time = 3,
    last_cycles = 7,
    integrals = 18,
    ring = 21,
    size = ring + 4 * ring_size
  };

  /// Its time is followed by its integrals.
  static Index mark(Index number) { return ring + 4 * (number % ring_size); }
};

Totals totals_of_tracks(const Problem& problem, double time, const double* integrals) {
  const Layers& layers = problem.fluid.layers;
  const double viscosity = problem.fluid.viscosity;
  Totals totals{{time, integrals[2]}};
  for (int c = 0; c < 2; ++c) {
    if (!layers.has_top()) {
      totals[Totals::moment_x + c] = pi * viscosity * integrals[c];
      continue;
    }
    const double unit = viscosity * CarpetExtent(problem.carpet, problem.rod.length).area();
    const double moment = totals[Totals::moment_x + c] = unit * integrals[EarlierTrack::size + c];
    totals[Totals::second_moment_x + c] = 2 * (layers.poiseuille_slope() * moment - unit * integrals[c]);
  }
  return totals;
}

std::vector<double> rows_of_tracks(const Problem& problem, const TotalsLayout& layout, const double* track) {
  std::vector<double> rows(layout.rows());
  const auto put = [&](Index row, const Totals& totals) {
    std::copy_n(totals.values.begin(), layout.entries, &rows[row]);
  };
  put(TotalsLayout::total(0),
      totals_of_tracks(problem, track[EarlierTrack::last_time], track + EarlierTrack::integrals));
  const Index stride = EarlierTrack::marks_per_beat / layout.marks_per_beat;
  const auto earlier_marks = static_cast<Index>(track[EarlierTrack::marks_passed]);
  const Index marks = (earlier_marks + stride - 1) / stride;
  rows[layout.marks_passed()] = static_cast<double>(marks);
  rows[layout.cycles()] = track[EarlierTrack::last_cycles];
  for (Index number = std::max<Index>(marks - layout.ring_size(), 0); number < marks; ++number) {
    const double* mark = track + EarlierTrack::mark(number * stride);
    const bool is_known = number * stride >= earlier_marks - EarlierTrack::ring_size;
    put(layout.mark(number), is_known ? totals_of_tracks(problem, mark[0], mark + 1) : Totals{{-1}});
  }
  return rows;
}

}  // namespace

void migrate_averages(const Problem& problem, const Checkpoints& checkpoints, double time, RodSource& rods) {
  const TotalsLayout layout = totals_layout_of(problem);
  if (layout.marks_per_beat == 0 || problem.period) return;
  const Index width = (problem.fluid.layers.has_top() ? 2 : 1) * EarlierTrack::size;
  const std::vector<TermState> states = rods.term_states();
  const auto give = [&](const std::string& name, Index local, std::span<const double> rows) {
    const auto state = std::ranges::find(states, name, &TermState::name);
    if (state != states.end()) state->load(local, rows);
  };
  const std::vector<TermState> ours = states_of_totals(layout, {});
  checkpoints.load("beats", width, [&](Index local, std::span<const double> track) {
    if (track[EarlierTrack::marks_passed] == 0 || track[EarlierTrack::last_time] != time) return;
    const std::vector<double> rows = rows_of_tracks(problem, layout, track.data());
    give(ours[0].name, local, std::span(rows).first(ours[0].width));
    give(ours[1].name, local, std::span(rows).last(ours[1].width));
  });
}

std::optional<Totals> earlier_mean_rates(const Problem& problem, std::span<const double> part) {
  constexpr Index has_means = 2, means = 3;
  if (part.empty() || part[has_means] == 0 || problem.fluid.layers.has_top()) return std::nullopt;
  return totals_of_tracks(problem, 1, &part[means]);
}

}  // namespace metachron
