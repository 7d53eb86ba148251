// Adams–Bashforth predicts a step, and the trapezoidal rule corrects it: second order for one sum per step. A
// particle takes the correction with its next step, so that it meets the surfaces only once in each.
#include "tracers/tracer_meter.hpp"

#include <fmt/format.h>

#include "carpet/extent.hpp"
#include "measure/even_stops.hpp"
#include "output/xdmf.hpp"
#include "tracers/fluid_points.hpp"
#include "tracers/mixing.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr const char* counted_dataset = "counted_tracers";

TracerScales scales_on_all_ranks(const Problem& problem, const Carpet& carpet) {
  std::optional<TracerScales> scales;
  carpet.ranks().together([&] {
    const TracerScales& found = scales.emplace(problem, carpet.highest_frequency());
    constexpr double most_steps = 2e8;
    if (problem.time.step || !problem.fluid.tracers.are_counted() ||
        problem.time.end <= most_steps * found.step)
      return;
    throw Error(
        ExitCode::bad_input,
        fmt::format("the tracers would need {:.2g} steps to time.end. Check the units of fluid.diffusivity, "
                    "fluid.settling_speed and the flow, or shorten the run.",
                    problem.time.end / found.step));
  });
  return scales.value();
}

}  // namespace

TracerMeter::TracerMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet,
                         OutputDirectory& directory)
    : problem_(problem),
      settings_(problem.fluid.tracers),
      carpet_(carpet),
      directory_(directory),
      storage_(storage_for(output.precision)),
      scales_(scales_on_all_ranks(problem, carpet)),
      step_(settings_.count() == 0 ? problem.time.end
                                   : time_between_stops(problem, std::min(output.interval, problem.time.end),
                                                        scales_.step, problem.time.end)),
      share_(carpet.ranks().share_of(settings_.count())),
      sampler_(problem, carpet.ranks(), true),
      starter_(problem) {
  carpet.ranks().together([&] {
    if (settings_.are_particles()) mover_.emplace(problem, carpet, scales_, step_);
    if (settings_.has_supply) supply_.emplace(problem, scales_);
    if (settings_.are_counted()) census_.emplace(problem, supply_ ? &*supply_ : nullptr);
    for (Index number = share_.first; number < share_.first + share_.count; ++number) {
      places_.push_back(supply_ ? supply_->place(number, problem.bodies) : starter_.place(number, 0));
      if (settings_.label) labels_.push_back(starter_.label(places_.back()));
    }
    velocities_ = accelerations_ = std::vector<Triple>(share_.count);
    if (!census_) return;
    starts_ = places_;
    corrections_ = velocities_;
    fates_.assign(share_.count, supply_ ? waiting_fate : free_fate);
  });
}

void TracerMeter::keep_clear_of_rods(ParticleMover& mover, const RodSource& rods) {
  constexpr Index most_rounds = 40;
  std::vector<Index> doubtful;
  for (Index local = 0; local < share_.count; ++local) {
    if (share_.first + local >= std::ssize(settings_.listed)) doubtful.push_back(local);
  }
  for (Index round = 1; round < most_rounds && carpet_.ranks().sum(static_cast<double>(doubtful.size())) > 0;
       ++round) {
    std::vector<Triple> points(doubtful.size());
    std::ranges::transform(doubtful, points.begin(), [&](Index local) { return places_[local]; });
    const std::vector<char> touch = mover.touch_rods(rods, std::move(points));
    auto touches = touch.begin();
    std::erase_if(doubtful, [&](Index /*local*/) { return *touches++ == 0; });
    carpet_.ranks().together([&] {
      for (const Index local : doubtful)
        starts_[local] = places_[local] = starter_.place(share_.first + local, round);
    });
  }
}

void TracerMeter::write_mesh() {
  carpet_.ranks().together([&] {
    for (std::size_t i = 0; i < labels_.size(); ++i) labels_[i] = starter_.label(starts_[i]);
  });
  write_tracer_mesh(carpet_, settings_.count(), labels(), directory_);
}

std::vector<Triple> TracerMeter::places_at(const RodSource& rods, double time) const {
  std::vector<Triple> places;
  carpet_.ranks().together([&] { places = places_; });
  const double step = time - time_;
  const Boundary boundary = Boundary::of(problem_.fluid);
  for (std::size_t i = 0; i < places.size() && !mover_; ++i) {
    places[i] = places_[i] + step * (velocities_[i] + (step / 2) * accelerations_[i]);
    places[i][2] = kept_in_layer(places[i][2], places_[i][2], boundary);
    if (!problem_.bodies.empty())
      places[i] = kept_off_bodies(places[i], places_[i], present_bodies(rods, problem_.bodies));
  }
  return places;
}

void TracerMeter::step_points(const RodSource& rods, double time) {
  const double step = time - time_;
  const Boundary boundary = Boundary::of(problem_.fluid);
  const std::vector<Triple> flow =
      sampler_.velocities(Segments(carpet_, rods, problem_.rod.segments), places_at(rods, time), time);
  for (std::size_t i = 0; i < places_.size() && step > 0; ++i) {
    const Triple before = places_[i];
    places_[i] = places_[i] + (step / 2) * (velocities_[i] + flow[i]);
    if (boundary.layers.has_top()) places_[i][2] = kept_in_layer(places_[i][2], before[2], boundary);
    if (!problem_.bodies.empty())
      places_[i] = kept_off_bodies(places_[i], before, present_bodies(rods, problem_.bodies));
    accelerations_[i] = (1 / step) * (flow[i] - velocities_[i]);
  }
  velocities_ = flow;
}

/// One that would start within the wall or another body stands for surface that absorbs nothing.
bool TracerMeter::release(std::size_t local, const RodSource& rods, double time) {
  const Index number = share_.first + static_cast<Index>(local);
  if (!supply_ || fates_[local] != waiting_fate) return false;
  const Bodies& bodies = present_bodies(rods, problem_.bodies);
  const Triple& place = places_[local] = supply_->place(number, bodies);
  if (supply_->release_time(number) >= time + step_) return false;
  const double radius = settings_.radius;
  const bool is_covered =
      (problem_.fluid.wall && place[2] < radius) || bodies.least_clearance(place, radius).distance < radius;
  fates_[local] = is_covered ? free_fate + 1 : free_fate;
  return true;
}

void TracerMeter::step_particles(ParticleMover& mover, const RodSource& rods, double time) {
  const double step = time - time_;
  const Triple settling{0, 0, -settings_.settling_speed};
  std::vector<Walker> walkers;
  for (std::size_t i = 0; i < places_.size() && step > 0; ++i) {
    if (fates_[i] != free_fate) continue;
    walkers.push_back({places_[i], step * (velocities_[i] + settling) + corrections_[i],
                       (step * step / 2) * accelerations_[i], share_.first + static_cast<Index>(i)});
  }
  if (step > 0) mover.move(walkers, rods, time);
  for (const Walker& walker : walkers) {
    places_[walker.number - share_.first] = walker.place;
    fates_[walker.number - share_.first] = walker.fate;
  }

  std::vector<Triple> points;
  std::vector<bool> is_new(places_.size(), step == 0);
  for (std::size_t i = 0; i < places_.size(); ++i) {
    if (release(i, rods, time)) is_new[i] = true;
    if (fates_[i] == free_fate) points.push_back(places_[i]);
  }
  const std::vector<Triple> flow =
      sampler_.velocities(Segments(carpet_, rods, problem_.rod.segments), points, time);
  for (std::size_t i = 0, next = 0; i < places_.size(); ++i) {
    if (fates_[i] != free_fate) continue;
    const Triple change = flow[next] - velocities_[i];
    velocities_[i] = flow[next++];
    if (is_new[i]) continue;
    corrections_[i] = (step / 2) * (change - step * accelerations_[i]);
    // A sliver of a step, at the end of a run that may go on, would turn the noise into a vast acceleration.
    accelerations_[i] = (1 / std::max(step, step_ / 2)) * change;
  }
}

void TracerMeter::observe(const RodSource& rods, double time) {
  if (settings_.count() == 0) return;
  if (!std::exchange(has_started_, true)) {
    if (mover_) mover_->start(rods);
    if (mover_ && !supply_ && carpet_.total_rods() > 0) keep_clear_of_rods(*mover_, rods);
    write_mesh();
  }
  mover_ ? step_particles(*mover_, rods, time) : step_points(rods, time);
  carpet_.ranks().together([&] {
    const auto lost =
        std::ranges::find_if(velocities_, [](const Triple& u) { return !std::isfinite(u[0] + u[1] + u[2]); });
    if (lost == velocities_.end()) return;
    throw Error(
        ExitCode::numerics,
        fmt::format(
            "the flow at tracer {} is not finite at t = {:.9g}. Check the deck's values and their units.",
            share_.first + (lost - velocities_.begin()), time));
  });
  if (census_) census_->count(carpet_.ranks(), {share_.first, starts_, places_, fates_}, time, time - time_);
  time_ = time;
}

/// The tracers' past velocities no longer hold.
void TracerMeter::change_loads(const RodSource& rods, double time, const Problem& /*before*/) {
  if (!census_) {
    places_ = places_at(rods, time);
    time_ = time;
  }
  observe(rods, time);
  std::ranges::fill(accelerations_, Triple{});
}

void TracerMeter::save(StateParts& parts) const {
  if (mover_) mover_->save(parts);
  if (census_) census_->save(parts);
}

/// The first array has the time, and then all tracers' places, velocities and accelerations. The second has
/// their starts, corrections and fates.
void TracerMeter::save_shared(SharedArrays& arrays) const {
  const Index all = settings_.count();
  SharedArray& motion = arrays[Checkpoints::tracers_dataset] = {{1 + 9 * all}, {}};
  if (carpet_.ranks().is_first()) motion.runs.push_back({0, {&time_, 1}});
  Index first = 1 + 3 * share_.first;
  for (const auto* field : {&places_, &velocities_, &accelerations_})
    motion.runs.push_back({std::exchange(first, first + 3 * all), flattened(std::span(*field))});
  if (mover_) mover_->save_shared(arrays);
  if (!census_) return;
  arrays[counted_dataset] = {{7 * all},
                             {{3 * share_.first, flattened(std::span(starts_))},
                              {3 * (all + share_.first), flattened(std::span(corrections_))},
                              {6 * all + share_.first, fates_}}};
}

void TracerMeter::resume(RodSource& /*rods*/, const RunState& state, const Checkpoints& checkpoints) {
  const Index all = settings_.count();
  if (all == 0) return;
  has_started_ = true;
  checkpoints.load_shared(Checkpoints::tracers_dataset, 0, {&time_, 1});
  Index first = 1 + 3 * share_.first;
  for (auto* field : {&places_, &velocities_, &accelerations_})
    checkpoints.load_shared(Checkpoints::tracers_dataset, std::exchange(first, first + 3 * all),
                            flattened(std::span(*field)));
  if (mover_) mover_->resume(state, checkpoints);
  if (!census_) return;
  census_->resume(state.parts);
  checkpoints.load_shared(counted_dataset, 3 * share_.first, flattened(std::span(starts_)));
  checkpoints.load_shared(counted_dataset, 3 * (all + share_.first), flattened(std::span(corrections_)));
  checkpoints.load_shared(counted_dataset, 6 * all + share_.first, fates_);
}

void TracerMeter::start(const StateParts& /*parts*/) {
  if (!has_started_) return;
  write_mesh();
  row_ = figures();
}

Figures TracerMeter::figures() const {
  Figures figures = census_ ? census_->figures() : Figures{};
  if (!settings_.label) return figures;
  std::vector<Triple> places;
  std::vector<double> labels;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    if (fates_[i] != free_fate) continue;
    places.push_back(places_[i]);
    labels.push_back(labels_[i]);
  }
  const Pair mixing = mixing_number(carpet_.ranks(), places, labels,
                                    CarpetExtent(problem_.carpet, problem_.rod.length).period);
  figures["mixing_number"] = mixing[0];
  figures["mixing_number_error"] = mixing[1];
  return figures;
}

std::vector<std::string> TracerMeter::first_warnings() const {
  std::vector<std::string> all = warnings_about_tracers(problem_, scales_, step_);
  const auto zeros = static_cast<double>(std::ranges::count(labels_, 0));
  if (const double unlabelled = carpet_.ranks().sum(zeros);
      settings_.label && (unlabelled == 0 || unlabelled == static_cast<double>(settings_.count()))) {
    all.push_back(
        fmt::format("fluid.tracer_label is 0 for {} tracers, so there is no mixing number, and its column "
                    "holds zeros. Make it 0 where one dye starts, and 1 where the other does.",
                    unlabelled == 0 ? "none of the" : "all"));
  }
  return all;
}

std::vector<std::string> TracerMeter::columns() const {
  std::vector<std::string> names = census_ ? census_->names() : std::vector<std::string>{};
  if (settings_.label) names.insert(names.end(), {"mixing_number", "mixing_number_error"});
  return names;
}

std::vector<FrameArray> TracerMeter::measure(const RodSource& rods, double time) {
  const Index all = settings_.count();
  if (all == 0) return {};
  row_ = figures();
  std::vector arrays{
      FrameArray::of_vectors("tracer_position", {all, 3}, share_.first, places_at(rods, time), storage_)};
  if (fates() != nullptr)
    arrays.push_back({"tracer_fate", {all}, share_.first, fates_, Storage::int32, true});
  return arrays;
}

void TracerMeter::conclude(Series& series, double /*time*/) {
  for (const auto& [name, value] : row_) series.set(name, value);
}

void TracerMeter::write_indexes(OutputDirectory& directory, const FrameList& frames) const {
  if (settings_.count() > 0)
    directory.write("tracers.xmf",
                    xdmf_tracers_index(settings_.count(), settings_.label.has_value(), storage_, frames));
}

}  // namespace metachron
