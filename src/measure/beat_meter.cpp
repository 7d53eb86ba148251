#include "measure/beat_meter.hpp"

#include <fmt/format.h>

#include <cmath>

#include "measure/rod_totals.hpp"
#include "steppers/catch_up.hpp"

namespace metachron {
namespace {

/// Of the fastest rod. The flow rate of an airway cilium peaks at twenty times its mean, so this must be
/// ample.
constexpr double samples_per_beat = 32;
/// Once rods have touched, samples are this much denser: a rod snaps past another within a step or two.
constexpr double refinement = 4;
/// Of the slowest rod: one, and the samples that the first cubics need.
constexpr double beats_sampled = 1.1;
/// Of a rod alone. Motors set their own pace, which a load changes far less than this allows.
constexpr double beats_sampled_with_motors = 4;
/// Stand-ins go this far at a time, so that they never keep a checkpoint waiting.
constexpr double beats_per_pause = 64;

constexpr const char *beats_part = "beats", *touched_part = "beats_touched", *moment_part = "beats_moment";
constexpr Index track_size = sizeof(BeatTrack) / sizeof(double);
static_assert(std::is_trivially_copyable_v<BeatTrack> && alignof(BeatTrack) == alignof(double));

/// The head of the state. The stand-ins' records and tracks follow it.
enum BeatState { state_last_sample, state_onset, state_has_means, state_means, state_head = state_means + 3 };

template <class Track>
auto as_doubles(std::span<Track> tracks) {
  using Number = std::conditional_t<std::is_const_v<Track>, const double, double>;
  return std::span(reinterpret_cast<Number*>(tracks.data()), tracks.size() * track_size);
}

SampleTimes sample_times(const Problem& problem, const Carpet& carpet, bool for_stand_ins) {
  double lowest = carpet.highest_frequency();
  for (Index local = 0; local < carpet.local_rods(); ++local)
    lowest = std::min(lowest, carpet.root(local).frequency);
  lowest = carpet.ranks().min(lowest);
  const double period = 1 / carpet.highest_frequency();
  const double beats = problem.beat.has_motors() ? beats_sampled_with_motors : beats_sampled;
  return {.spacing = period / samples_per_beat,
          // No one knows beforehand how long a beat under load will take.
          .window = problem.beat.motor_friction ? Rectangle::far : beats / lowest,
          .longest_pause = for_stand_ins ? beats_per_pause * period : Rectangle::far,
          .step = problem.time.step};
}

}  // namespace

bool BeatMeter::applies_to(const Problem& problem) {
  return (problem.beat.type != BeatType::none || problem.rod.model == RodModel::reduced) &&
         problem.fluid.model != FluidModel::none;
}

BeatMeter::BeatMeter(const Problem& problem, const Carpet& carpet, Cadence frames, Hooks hooks)
    : carpet_(carpet),
      frames_(frames),
      hooks_(std::move(hooks)),
      segments_(problem.rod.segments),
      viscosity_(problem.fluid.viscosity),
      length_(problem.rod.length),
      tracks_per_rod_(tracks_per_rod(problem)),
      stand_ins_(StandIns::make(problem, carpet)),
      times_(sample_times(problem, sampled(), stand_ins_ != nullptr)) {
  if (problem.fluid.layers.has_top()) under_top_.emplace(problem);
  carpet.ranks().together([&] { tracks_.resize(tracks_per_rod_ * sampled().local_rods()); });
}

void BeatMeter::start(const Stepper& rods, const RunState& state, const Checkpoints& checkpoints) {
  const Index record_size = stand_ins_ ? stand_ins_->stepper().record_size() : 0;
  const Index size = state_head + (stand_ins_ ? sampled().total_rods() * (record_size + track_size) : 0);
  const auto part = state.parts.find(beats_part);
  if (part == state.parts.end() || std::ssize(part->second) != size ||
      (!stand_ins_ &&
       !checkpoints.load(beats_part, tracks_per_rod_ * track_size, as_doubles(std::span(tracks_))))) {
    // Stand-ins can begin at time zero and catch up. The carpet's own averages must begin here.
    const Stepper& source = stand_ins_ ? stand_ins_->stepper() : rods;
    const Progress progress = source.progress();
    last_sample_ = progress.latest;
    if (progress.earliest == progress.latest) sample(source, progress.latest);
    if (progress.latest == 0) note_jump(0);
    return;
  }
  const std::span saved = part->second;
  last_sample_ = saved[state_last_sample];
  onset_ = saved[state_onset];
  if (state.parts.contains(touched_part)) note_touch();
  if (state.parts.contains(moment_part)) std::ranges::copy(state.parts.at(moment_part), mean_moment_.begin());
  if (saved[state_has_means] != 0)
    means_ = Triple{saved[state_means], saved[state_means + 1], saved[state_means + 2]};
  for (Index local = 0; stand_ins_ && local < sampled().local_rods(); ++local) {
    const std::span own = saved.subspan(state_head + sampled().numbers()[local] * (record_size + track_size));
    stand_ins_->stepper().load(local, own.first(record_size));
    std::ranges::copy(own.subspan(record_size, track_size),
                      as_doubles(std::span(&tracks_[local], 1)).begin());
  }
}

void BeatMeter::save(RunState& state, RodTables& tables) const {
  if (stand_ins_failed_) return;
  if (has_touched_) state.parts[touched_part] = {1};
  if (under_top_) state.parts[moment_part] = {mean_moment_[0], mean_moment_[1]};
  const Triple means = means_.value_or(Triple{});
  std::vector<double>& saved = state.parts[beats_part];
  saved = {last_sample_, onset_, means_ ? 1.0 : 0.0, means[0], means[1], means[2]};
  if (!stand_ins_) {
    tables[beats_part] = {tracks_per_rod_ * track_size, as_doubles(std::span(tracks_))};
    return;
  }
  const Index record_size = stand_ins_->stepper().record_size();
  saved.resize(state_head + sampled().total_rods() * (record_size + track_size));
  const std::span all = std::span(saved).subspan(state_head);
  for (Index local = 0; local < sampled().local_rods(); ++local) {
    const std::span own = all.subspan(sampled().numbers()[local] * (record_size + track_size));
    stand_ins_->stepper().save(local, own.first(record_size));
    std::ranges::copy(as_doubles(std::span(&tracks_[local], 1)), own.begin() + record_size);
  }
  carpet_.ranks().reduce(all, MPI_SUM);
}

double BeatMeter::next_stop(double latest, double stop) const {
  if (stand_ins_) return stop;
  const double frame = frames_.at_or_after(stop), next = times_.next(last_sample_, stop, frame, onset_);
  // Only a restart with other times finds rods beyond it.
  return next >= latest ? next : times_.next(latest, stop, frame, onset_);
}

void BeatMeter::observe(const RodSource& rods, double time) {
  if (stand_ins_) {
    follow(time);
  } else if (time > last_sample_) {
    sample(rods, time);
    if (frames_.at_or_after(time) > time * (1 + Cadence::rounding)) hooks_.look(carpet_, rods, time);
  }
}

void BeatMeter::follow(double time) {
  while (stand_ins_ && !stand_ins_failed_ && last_sample_ < time) {
    const double frame = frames_.at_or_after(std::nextafter(last_sample_, time));
    const double next = times_.next(last_sample_, frame, frame, onset_);
    if (next > time * (1 + Cadence::rounding)) return;
    advance_stand_ins(next);
    if (next < frame && !stand_ins_failed_) hooks_.look(sampled(), stand_ins_->stepper(), next);
  }
}

/// They trail the carpet, so if they fail, the carpet itself has come through.
void BeatMeter::advance_stand_ins(double time) {
  try {
    catch_up(stand_ins_->stepper(), time);
    sample(stand_ins_->stepper(), time);
  } catch (const SharedError& error) {
    stand_ins_failed_ = true;
    hooks_.warn(
        fmt::format("the run goes on without averages over a beat. Of the rods that stand in for the carpet "
                    "to take them, {}",
                    error.what()));
  }
}

void BeatMeter::change_loads(const RodSource& rods, double time, const Problem& before,
                             const Problem& after) {
  if (stand_ins_) {
    stand_ins_->set_loads(before.load, before.fluid.shear_rate);
    follow(time);
    if (last_sample_ < time && !stand_ins_failed_) advance_stand_ins(time);
    stand_ins_->set_loads(after.load, after.fluid.shear_rate);
    stand_ins_->stepper().forget_history();
  } else if (last_sample_ < time) {
    sample(rods, time);
  }
  note_jump(time);
}

void BeatMeter::note_jump(double time) {
  onset_ = time;
  for (BeatTrack& track : tracks_) track.note_jump();
}

void BeatMeter::note_touch() {
  has_touched_ = true;
  times_.spacing /= refinement;
}

void BeatMeter::sample(const RodSource& rods, double time) {
  const Carpet& carpet = sampled();
  if (times_.is_pause(last_sample_, time)) std::ranges::fill(tracks_, BeatTrack{});
  bool touches = false;
  carpet.ranks().together([&] {
    RodSample rod(segments_);
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      rods.sample(local, rod);
      touches |= rod.is_pressed;
      const Pair flow_rate = flow_rate_of(rod, viscosity_);
      require_finite(rod, flow_rate, carpet.numbers()[local], time);
      if (!rod.has_phase()) continue;
      const auto add = [&](Index track, const Pair& flow) {
        tracks_[tracks_per_rod_ * local + track].add(time, rod.phase,
                                                     rod.frequency.value_or(carpet.root(local).frequency),
                                                     {flow[0], flow[1], rod.power});
      };
      if (under_top_) {
        const MeanFlows::Drive drive = under_top_->drive_of(rod);
        add(0, drive.flux);
        add(1, drive.moment);
      } else {
        add(0, flow_rate);
      }
    }
  });
  last_sample_ = time;
  if (!has_touched_ && carpet.ranks().max(touches ? 1 : 0) > 0) note_touch();
}

void BeatMeter::conclude(Series& series, double /*time*/) {
  // The three means, how many rods have none yet, and the mean moment.
  std::array<double, 6> sums{};
  for (Index local = 0; local < std::ssize(tracks_) / tracks_per_rod_; ++local) {
    const StandIns::Weight weight = stand_ins_ ? stand_ins_->weight(local) : StandIns::Weight{1, 1};
    const std::optional<Triple> mean = tracks_[tracks_per_rod_ * local].mean();
    for (int c = 0; c < 3 && mean; ++c) sums[c] += (c < 2 ? weight.flow : weight.power) * (*mean)[c];
    sums[3] += mean ? 0 : 1;
    if (!under_top_) continue;
    const Triple moment = tracks_[tracks_per_rod_ * local + 1].mean().value_or(Triple{});
    for (int c = 0; c < 2; ++c) sums[4 + c] += moment[c];
  }
  carpet_.ranks().reduce(sums, MPI_SUM);
  means_ = sums[3] > 0 || stand_ins_failed_ ? std::nullopt : std::optional(Triple{sums[0], sums[1], sums[2]});
  mean_moment_ = {sums[4], sums[5]};
  series.set("efficiency", efficiency());
}

MeanFlows::Drive BeatMeter::mean_drive() const {
  const Triple means = means_.value_or(Triple{});
  return {{means[0], means[1]}, mean_moment_};
}

/// Without a top, μ Q² / (P L³) of Osterman and Vilfan (2011), with one rod's share of the flow rate Q and of
/// the power P.
double BeatMeter::efficiency() const {
  const auto [flow_x, flow_y, power] = means_.value_or(Triple{});
  if (power <= 0) return 0;
  if (under_top_) return under_top_->efficiency(mean_drive(), power);
  return viscosity_ * (flow_x * flow_x + flow_y * flow_y) /
         (power * static_cast<double>(carpet_.total_rods()) * std::pow(length_, 3));
}

std::map<std::string, double> BeatMeter::figures() const {
  if (!means_) return {};
  const auto [flow_x, flow_y, power] = *means_;
  std::map<std::string, double> all{{"mean_flow_rate_x", flow_x},
                                    {"mean_flow_rate_y", flow_y},
                                    {"mean_power", power},
                                    {"efficiency", efficiency()}};
  if (!under_top_) return all;
  for (const auto& [name, value] : under_top_->values(mean_drive())) {
    if (!name.starts_with("mean_")) all["mean_" + name] = value;
  }
  return all;
}

}  // namespace metachron
