#include "measure/mean_flow.hpp"

#include <fmt/format.h>

#include "measure/even_stops.hpp"

namespace metachron {
namespace {

using namespace triples;

/// A point beside a rod feels it pass within a hundredth of a beat.
constexpr double least_samples_per_beat = 200;

Cadence cadence_of_mean(const Problem& problem, double span, double end) {
  double period = expected_period(problem);
  if (problem.beat.type != BeatType::none) period = std::min(period, 1 / problem.beat.frequency);
  const double horizon = std::isfinite(end) ? end : std::max(problem.time.end, 2 * span);
  return {time_between_stops(problem, std::min(span, end), period / least_samples_per_beat, horizon), end};
}

}  // namespace

MeanFlow::MeanFlow(const char* name, const Problem& problem, const Carpet& carpet, const Share& share,
                   Index all, double span, double end, Sampler sample)
    : name_(name),
      carpet_(carpet),
      share_(share),
      all_(all),
      period_(problem.period.value_or(0)),
      cadence_(cadence_of_mean(problem, span, end)),
      sample_(std::move(sample)) {
  carpet.ranks().together([&] { rows_.fill(std::vector<Triple>(share.count)); });
}

double MeanFlow::cycles_at(const RodSource& rods, double time) const {
  if (period_ > 0) return time / period_;
  double sum = 0;
  rods.read_totals([&](const TotalsView& rod) { sum += rod.cycles(); });
  return carpet_.ranks().sum(sum) / static_cast<double>(carpet_.total_rods());
}

void MeanFlow::observe(const RodSource& rods, double time) {
  if (time <= time_ * (1 + 10 * Cadence::rounding)) return;
  const std::vector<Triple> flow = sample_(rods, time);
  const double cycles = cycles_at(rods, time), step = time_ < 0 ? 0 : time - time_;
  const auto reached = static_cast<Index>(std::max(marks_per_beat * (cycles + TotalsLayout::near_miss), 0.0));
  if (time_ < 0) {
    time_ = time;
    latest_mark_ = reached;
    if (marks_per_beat * (cycles - TotalsLayout::near_miss) <= static_cast<double>(reached))
      note_mark(1, 0, flow);
  } else {
    const double ratio = last_step_ > 0 ? step / last_step_ : 0;
    const double memory = ratio * ratio / (1 + 2 * ratio), beta = step * (1 + ratio) / (1 + 2 * ratio);
    for (std::size_t i = 0; i < flow.size(); ++i)
      rows_[change][i] = memory * rows_[change][i] + beta * flow[i];
    while (latest_mark_ < reached) {
      const double mark = static_cast<double>(++latest_mark_) / marks_per_beat;
      note_mark((mark - cycles_) / (cycles - cycles_), step, flow);
    }
    for (std::size_t i = 0; i < flow.size(); ++i) rows_[integral][i] = rows_[integral][i] + rows_[change][i];
  }
  rows_[velocity] = flow;
  time_ = time;
  last_step_ = step;
  cycles_ = cycles;
}

/// The latest mark lies at this share of the step that is being added, or just beyond its end.
void MeanFlow::note_mark(double share, double step, std::span<const Triple> flow) {
  const double within = std::min(share, 1.0), beyond = (share - within) * step;
  const double bend = step * within * (within - 1) / 2;
  std::vector<Triple>& mark = rows_[first_mark + latest_mark_ % ring_size];
  for (std::size_t i = 0; i < flow.size(); ++i)
    mark[i] = rows_[integral][i] + within * rows_[change][i] + bend * (flow[i] - rows_[velocity][i]) +
              beyond * flow[i];
  times_of_marks_[latest_mark_ % ring_size] = time_ + share * step;
  ++marks_noted_;
}

std::vector<Triple> MeanFlow::mean_until(Index mark) const {
  const Index last = mark % ring_size, first = (mark - marks_per_beat) % ring_size;
  std::vector<Triple> mean = rows_[first_mark + last];
  for (std::size_t i = 0; i < mean.size(); ++i)
    mean[i] =
        (1 / (times_of_marks_[last] - times_of_marks_[first])) * (mean[i] - rows_[first_mark + first][i]);
  return mean;
}

std::string MeanFlow::warning_of_change() const {
  constexpr double most_change = 0.02;
  if (marks_noted_ < ring_size) return {};
  const std::vector<Triple> now = mean(), before = mean_until(latest_mark_ - marks_per_beat);
  Pair squares{};
  for (std::size_t i = 0; i < now.size(); ++i) {
    // A mean that is far below the flow of the instant is judged against a share of that.
    constexpr double share_of_flow = 0.01;
    squares[0] += dot(now[i] - before[i], now[i] - before[i]);
    squares[1] += dot(now[i], now[i]) + std::pow(share_of_flow * length_of(rows_[velocity][i]), 2);
  }
  carpet_.ranks().reduce(squares, MPI_SUM);
  if (squares[0] <= most_change * most_change * squares[1]) return {};
  return fmt::format(
      "the mean velocity of the last beat differs from that of the beat before by {:.2g}%, in the root mean "
      "square "
      "over its points. The motion has not settled, or does not repeat. Raise time.end, or average over "
      "several "
      "beats with output.period.",
      100 * std::sqrt(squares[0] / squares[1]));
}

/// Nothing is extrapolated across the jump.
void MeanFlow::change_loads(const RodSource& rods, double time, const Problem& /*before*/) {
  observe(rods, time);
  last_step_ = 0;
}

void MeanFlow::save(StateParts& parts) const {
  std::vector<double>& part = parts[name_];
  part = {period_,
          time_,
          last_step_,
          cycles_,
          static_cast<double>(latest_mark_),
          static_cast<double>(marks_noted_)};
  part.insert(part.end(), times_of_marks_.begin(), times_of_marks_.end());
}

void MeanFlow::save_shared(SharedArrays& arrays) const {
  SharedArray& array = arrays[name_] = {{rows, all_, 3}, {}};
  for (Index row = 0; row < rows; ++row)
    array.runs.push_back({3 * (row * all_ + share_.first), flattened(std::span(rows_[row]))});
}

/// A mean that is new, or has another period, starts afresh.
void MeanFlow::resume(RodSource& /*rods*/, const RunState& state, const Checkpoints& checkpoints) {
  const std::span part = saved_part(state.parts, name_);
  if (part.empty() || part[0] != period_) return;
  std::tie(time_, last_step_, cycles_) = std::tuple(part[1], part[2], part[3]);
  latest_mark_ = static_cast<Index>(part[4]);
  marks_noted_ = static_cast<Index>(part[5]);
  std::ranges::copy(part.last(ring_size), times_of_marks_.begin());
  for (Index row = 0; row < rows; ++row)
    checkpoints.load_shared(name_, 3 * (row * all_ + share_.first), flattened(std::span(rows_[row])));
}

}  // namespace metachron
