#include "tracers/census.hpp"

#include <fmt/format.h>

#include "measure/even_stops.hpp"
#include "tracers/walk.hpp"

namespace metachron {
namespace {

constexpr const char* census_part = "census";

void set_with_error(Figures& figures, const std::string& name, double value, double error) {
  figures[name] = value;
  figures[name + "_error"] = error;
}

}  // namespace

Census::Census(const Problem& problem, const Supply* supply)
    : tracers_(problem.fluid.tracers),
      supply_(supply),
      period_(expected_period(problem)),
      now_(first_fate + 2 + tracers_.absorbers.size()),
      last_beat_(now_) {}

void Census::count(const Ranks& ranks, const Tracers& tracers, double time, double step) {
  Tally tally(now_.size());
  for (std::size_t i = 0; i < tracers.places.size(); ++i) {
    double* sums = &tally[first_group + (tracers.first + i) % groups * per_group];
    sums[0] += 1;
    for (int c = 0; c < 3; ++c) {
      const double way = tracers.places[i][c] - tracers.starts[i][c];
      sums[1 + c] += way;
      sums[4 + c] += way * way;
    }
    tally[first_fate + static_cast<int>(tracers.fates[i]) - waiting_fate] += 1;
  }
  ranks.reduce(tally, MPI_SUM);
  constexpr int of_free = first_fate + free_fate - waiting_fate;
  tally[when] = time;
  tally[exposure] = now_[exposure] + step * (now_[of_free] + tally[of_free]) / 2;
  now_ = std::move(tally);

  const auto beats_by = [&](double end) { return std::floor((end + step / 2) / period_); };
  if (period_ > 0 && time > 0 && beats_by(time) == beats_by(last_beat_[when])) return;
  last_beat_ = now_;
  constexpr double least_growth = 1.05, rounding = 1e-9;
  if (earlier_.empty() || time >= least_growth * earlier_.back()[when]) earlier_.push_back(now_);
  while (earlier_.size() > 1 && earlier_[1][when] <= (0.5 + rounding) * time + step / 2 &&
         earlier_[1][when] < time)
    earlier_.pop_front();
}

std::pair<const Census::Tally&, const Census::Tally&> Census::window() const {
  return {earlier_.empty() ? now_ : earlier_.front(), last_beat_[when] > 0 ? last_beat_ : now_};
}

Figures Census::motion(const Tally& first, const Tally& last) const {
  Figures figures;
  const double per_time = last[when] > first[when] ? 1 / (last[when] - first[when]) : 0;
  const auto all = static_cast<double>(tracers_.count());
  const auto sum = [](const Tally& tally, int group, int entry) {
    return tally[first_group + group * per_group + entry];
  };
  // The mean over all tracers of a quantity whose sum over each group is given.
  const auto set_mean = [&](const std::string& name, const std::function<double(int group)>& of_group) {
    double mean = 0, scatter = 0;
    for (int group = 0; group < groups; ++group) mean += of_group(group) / all;
    for (int group = 0; group < groups; ++group)
      scatter += std::pow(of_group(group) - sum(last, group, 0) * mean, 2);
    const double filled = std::min<double>(groups, all);
    set_with_error(figures, name, mean, std::sqrt(scatter * filled / std::max(filled - 1, 1.0)) / all);
  };
  for (int c = 0; c < 3; ++c) {
    const auto squares_about_mean = [&](const Tally& tally, int group) {
      double mean = 0;
      for (int each = 0; each < groups; ++each) mean += sum(tally, each, 1 + c) / all;
      return sum(tally, group, 4 + c) - mean * (2 * sum(tally, group, 1 + c) - mean * sum(tally, group, 0));
    };
    const auto growth = [&](const auto& of_tally) {
      return [&, of_tally](int group) { return per_time * (of_tally(last, group) - of_tally(first, group)); };
    };
    set_mean(fmt::format("tracer_drift_{}", "xyz"[c]),
             growth([&](const Tally& tally, int group) { return sum(tally, group, 1 + c); }));
    set_mean(fmt::format("effective_diffusivity_{}", "xyz"[c]),
             growth([&](const Tally& tally, int group) { return squares_about_mean(tally, group) / 2; }));
  }
  return figures;
}

void Census::add_captures(Figures& figures) const {
  const auto& [first, last] = window();
  const double exposed = last[exposure] - first[exposure], per_exposure = exposed > 0 ? 1 / exposed : 0;
  for (std::size_t i = 0; i < tracers_.absorbers.size(); ++i) {
    const std::size_t entry = first_fate + 2 + i;
    const std::string& name = tracers_.absorbers[i].name;
    const double captures = last[entry] - first[entry];
    figures["captured_" + name] = now_[entry] / static_cast<double>(tracers_.count());
    set_with_error(figures, "capture_rate_" + name, captures * per_exposure,
                   std::sqrt(std::max(captures, 1.0)) * per_exposure);
  }
}

/// Zero until all have left.
double Census::share_free(const Tally& tally) const {
  return tally[first_fate] > 0 ? 0 : tally[first_fate + 1] / static_cast<double>(tracers_.count());
}

Figures Census::figures() const {
  Figures figures;
  if (supply_ == nullptr) {
    figures = motion(window().first, window().second);
    add_captures(figures);
    return figures;
  }
  const double share = share_free(now_),
               error = std::sqrt(share * (1 - share) / static_cast<double>(tracers_.count()));
  set_with_error(figures, "sherwood_number", supply_->sherwood_number(share),
                 supply_->sherwood_number(error));
  set_with_error(figures, "clearance_rate", supply_->clearance_rate(share), supply_->clearance_rate(error));
  return figures;
}

std::vector<std::string> Census::names() const {
  std::vector<std::string> all;
  for (const auto& [name, value] : figures()) all.push_back(name);
  return all;
}

std::string Census::warning() const {
  if (supply_ == nullptr) return {};
  const Tally& half_time = window().first;
  if (half_time[first_fate] > 0)
    return "the run is too short for a Sherwood number, since its tracers leave the body in the second beat. "
           "Raise time.end to many beats.";
  constexpr double most_fall = 0.02, most_share = 0.4;
  const double before = share_free(half_time), now = share_free(now_);
  if (before > (1 + most_fall) * now) {
    return fmt::format(
        "the Sherwood number is still falling: from {:.4g} at t = {:.4g} to {:.4g} at the end. The body has "
        "not yet "
        "depleted its surroundings, so the steady number is lower, by up to 2.4 times that change. Raise "
        "time.end.",
        supply_->sherwood_number(before), half_time[when], supply_->sherwood_number(now));
  }
  if (now < most_share) return {};
  return "the depleted layer on the body is thinner than the deck's flow and beat let the program expect, so "
         "the "
         "Sherwood number is too low. Check what drives the flow, or raise fluid.diffusivity.";
}

/// While the velocities of the tracers have not forgotten their starts, the later half of the run gives up to
/// three times the diffusivity of the earlier. At this ratio, the later is within about 2% of its limit.
std::string Census::note() const {
  constexpr double most_ratio = 1.45;
  const Tally& half_time = window().first;
  if (supply_ != nullptr || half_time[when] == 0) return {};
  // The tally of the start has no displacements.
  Tally start(half_time.size());
  for (int group = 0; group < groups; ++group)
    start[first_group + group * per_group] = half_time[first_group + group * per_group];
  const Figures early = motion(start, half_time), late = figures();
  for (const char axis : {'x', 'y', 'z'}) {
    const std::string name = fmt::format("effective_diffusivity_{}", axis);
    if (late.at(name) - 2 * late.at(name + "_error") > most_ratio * early.at(name))
      return fmt::format(
          "The tracers' {} is still growing, and is not yet a diffusivity: they have not sampled the whole "
          "flow.",
          name);
  }
  return {};
}

void Census::save(StateParts& parts) const {
  std::vector<double>& part = parts[census_part] = now_;
  part.insert(part.end(), last_beat_.begin(), last_beat_.end());
  for (const Tally& tally : earlier_) part.insert(part.end(), tally.begin(), tally.end());
}

void Census::resume(const StateParts& parts) {
  const std::vector<double>& part = parts.at(census_part);
  const Index size = std::ssize(now_);
  for (auto tally = part.begin(); tally != part.end(); tally += size)
    earlier_.emplace_back(tally, tally + size);
  now_ = earlier_[0];
  last_beat_ = earlier_[1];
  earlier_.erase(earlier_.begin(), earlier_.begin() + 2);
}

}  // namespace metachron
