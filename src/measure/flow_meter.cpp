#include "measure/flow_meter.hpp"

#include <cmath>

#include "carpet/extent.hpp"
#include "steppers/chain_of.hpp"
#include "support/random.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

using namespace triples;

constexpr double tracer_steps_per_beat = 48;
/// If there is no beat.
constexpr double tracer_steps_per_run = 200;

Index count_tracers(const FluidSettings& fluid) {
  return std::ssize(fluid.tracers) + fluid.random_tracers;
}

/// Tracers step at every frame, and often enough between them to follow the beat and the formulas, or else
/// the whole run.
Cadence tracer_cadence(const Problem& problem, double interval, double frequency) {
  const double end = problem.time.end;
  if (count_tracers(problem.fluid) == 0) return {end, end};
  double longest = problem.beat.type == BeatType::none ? end / tracer_steps_per_run
                                                       : 1 / (tracer_steps_per_beat * frequency);
  // That step is an eighth of a formula's period at most.
  const double coarse = longest * tracer_steps_per_beat / 8;
  longest *= even_step_for_formulas(problem, coarse, end) / coarse;
  const double span = std::min(interval, end);
  double parts = std::ceil(span / longest - 1e-6);
  if (problem.time.step) {
    // Tracers must not make the rods take more steps than the user chose.
    const double steps = std::max(std::ceil(span / *problem.time.step - 1e-6), 1.0);
    for (parts = std::min(parts, steps); std::fmod(steps, parts) != 0;) ++parts;
  }
  return {span / parts, end};
}

/// One cell of a periodic carpet, or else all that the rods can reach, and the fluid around any bodies.
Box shown_fluid(const Problem& problem) {
  const CarpetExtent extent(problem.carpet, problem.rod.length);
  Box box = problem.around_bodies();
  const double middle = box.is_empty() ? 0 : box.middle(2), height = problem.fluid.height;
  if (problem.bodies.vessel() == nullptr) box.include(problem.scene());
  if (extent.period && !problem.fluid.duct) {
    box = {{extent.roots.low[0], extent.roots.low[1], 0},
           {extent.roots.low[0] + extent.size[0], extent.roots.low[1] + extent.size[1], 0}};
  }
  box.low[2] = problem.fluid.wall ? 0 : middle - height;
  box.high[2] = problem.fluid.wall ? height : middle + height;
  return box;
}

/// In the frame of the first free body.
Box around_swimmer(const Problem& problem) {
  const Box& box = problem.bodies.all[problem.bodies.first_free()].shape().box();
  return box.widened(
      std::max(problem.carpet.rods() > 0 ? 1.5 * problem.rod.length : 0, box.side(box.longest_axis())));
}

FlowGrid flow_grid(const Problem& problem) {
  const Box box = problem.fluid.in_body_frame ? around_swimmer(problem) : shown_fluid(problem);
  FlowGrid grid{problem.fluid.grid, box.low, box.high - box.low};
  for (int c = 0; c < 3; ++c) {
    // A single layer cuts through the middle, but without bodies a level one lies at the top.
    if (grid.counts[c] == 1) grid.origin[c] += grid.spacing[c] * (c < 2 || !problem.bodies.empty() ? 0.5 : 1);
    if (grid.counts[c] > 1) grid.spacing[c] /= static_cast<double>(grid.counts[c] - 1);
  }
  return grid;
}

/// Anywhere in the fluid that is shown.
Triple random_place_among_bodies(const Problem& problem, const Box& box, Index number) {
  constexpr Index first_purpose = 1000, most_tries = 100'000;
  for (Index tries = 0; tries < most_tries; ++tries) {
    Triple place{};
    for (int c = 0; c < 3; ++c)
      place[c] =
          box.low[c] + box.side(c) * uniform_random(problem.beat.seed, number, first_purpose + 3 * tries + c);
    if (problem.bodies.least_clearance(place, 0).distance > 0) return place;
  }
  throw Error(ExitCode::bad_input,
              "the bodies leave no room for fluid.random_tracers within fluid.height. Raise that, or list "
              "fluid.tracers.");
}

std::vector<Triple> first_tracers(const Problem& problem, const Share& share) {
  const CarpetExtent extent(problem.carpet, problem.rod.length);
  const std::vector<Triple>& listed = problem.fluid.tracers;
  const Box shown = shown_fluid(problem);
  std::vector<Triple> tracers(share.count);
  for (Index local = 0; local < share.count; ++local) {
    const Index number = share.first + local, random = number - std::ssize(listed);
    const auto draw = [&](int axis) { return uniform_random(problem.beat.seed, random, 2 + axis); };
    const auto along = [&](int c) {
      return extent.roots.low[c] - extent.spacing[c] / 2 + draw(c) * extent.size[c];
    };
    tracers[local] = random < 0               ? listed[number]
                     : problem.bodies.empty() ? Triple{along(0), along(1), draw(2) * problem.fluid.height}
                                              : random_place_among_bodies(problem, shown, random);
  }
  return tracers;
}

/// The interface itself belongs to the lower fluid.
double kept_in_layer(double height, double before, const Boundary& boundary) {
  const Layers& layers = boundary.layers;
  if (!boundary.has_wall) return height;
  if (before <= layers.ceiling) return std::clamp(height, 0.0, layers.ceiling);
  return std::clamp(height, std::nextafter(layers.ceiling, layers.depth), layers.depth);
}

/// A free body may overtake a tracer, which it then pushes along.
Triple pushed_by_free_body(const Triple& place, const Bodies& bodies) {
  constexpr double hair = 1e-3;  // radii
  const Clearance end = bodies.least_clearance(place, 0);
  if (end.distance > 0 || !bodies.all[end.body].is_free()) return place;
  return place + (hair * bodies.all[end.body].shape().radius() - end.distance) * end.normal;
}

/// The flow vanishes on a body only to within its error, and a step is straight. So a tracer covers at most
/// half of its distance to any body's tangent plane.
Triple kept_off_bodies(Triple place, const Triple& before, const Bodies& bodies) {
  const Triple step = place - before;
  const Clearance start = bodies.least_clearance(before, 2 * length_of(step));
  if (start.distance > 2 * length_of(step) || bodies.all[start.body].is_free())
    return pushed_by_free_body(place, bodies);
  place = place - std::min(dot(step, start.normal) + start.distance / 2, 0.0) * start.normal;
  // The surface may curve toward it, or meet another.
  constexpr int most_halvings = 20;
  for (int halving = 0; halving < most_halvings; ++halving) {
    if (bodies.least_clearance(place, 0).distance > 0) return place;
    place = between(before, place, 0.5);
  }
  return before;
}

}  // namespace

FlowMeter::FlowMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet,
                     OutputDirectory& directory)
    : carpet_(carpet),
      directory_(directory),
      segments_(problem.rod.segments),
      boundary_(Boundary::of(problem.fluid)),
      bodies_(problem.bodies),
      in_body_frame_(problem.fluid.in_body_frame),
      storage_(storage_for(output.precision)),
      cadence_(tracer_cadence(problem, output.interval, carpet.highest_frequency())),
      probes_(problem.fluid.probes),
      grid_(flow_grid(problem)),
      at_probes_(problem, carpet.ranks(), false),
      at_grid_(problem, carpet.ranks(), false),
      at_tracers_(problem, carpet.ranks(), true),
      all_tracers_(count_tracers(problem.fluid)),
      velocities_(tracer_share().count),
      accelerations_(velocities_.size()) {
  carpet.ranks().together([&] { tracers_ = first_tracers(problem, tracer_share()); });
}

double FlowMeter::bytes_per_frame(const Problem& problem) {
  const FluidSettings& fluid = problem.fluid;
  const Index points =
      std::ssize(fluid.probes) + fluid.grid[0] * fluid.grid[1] * fluid.grid[2] + count_tracers(fluid);
  return static_cast<double>(points * sizeof(Triple));
}

double FlowMeter::bytes_per_rank(const Problem& problem, int ranks) {
  if (!problem.fluid.measures_flow()) return 0;
  return (16 * bytes_per_frame(problem) +
          600.0 * static_cast<double>(problem.carpet.rods()) * problem.rod.segments) /
         ranks;
}

std::vector<Triple> FlowMeter::flow_on_grid(const RodSource& rods, double time, Index count,
                                            const std::function<std::array<Index, 3>(Index)>& place) {
  std::vector<Triple> points;
  carpet_.ranks().together([&] { points.resize(count); });
  for (Index i = 0; i < count; ++i) {
    const std::array index = place(i);
    for (int c = 0; c < 3; ++c)
      points[i][c] = grid_.origin[c] + static_cast<double>(index[c]) * grid_.spacing[c];
  }
  return flow_in_frame(at_grid_, rods, std::move(points), time);
}

std::vector<Triple> FlowMeter::flow_in_frame(FlowSampler& sampler, const RodSource& rods,
                                             std::vector<Triple> points, double time) const {
  const Segments segments(carpet_, rods, segments_);
  if (!in_body_frame_) return sampler.velocities(segments, points, time);
  const MovingBodies& moving = *rods.moving_bodies();
  const int first = moving.bodies.first_free();
  const Body& body = moving.bodies.all[first];
  for (Triple& point : points) point = body.into_laboratory(point);
  std::vector<Triple> flow = sampler.velocities(segments, points, time);
  for (std::size_t i = 0; i < flow.size(); ++i)
    flow[i] = body.axes().into_base(
        flow[i] - moving.states[first].motion.motion_at(points[i] - body.position()).linear);
  return flow;
}

std::vector<Triple> FlowMeter::tracers_at(const RodSource& rods, double time) const {
  const double step = time - time_;
  std::vector<Triple> places;
  carpet_.ranks().together([&] { places.resize(tracers_.size()); });
  for (std::size_t i = 0; i < places.size(); ++i) {
    places[i] = tracers_[i] + step * (velocities_[i] + (step / 2) * accelerations_[i]);
    places[i][2] = kept_in_layer(places[i][2], tracers_[i][2], boundary_);
    if (!bodies_.empty()) places[i] = kept_off_bodies(places[i], tracers_[i], present_bodies(rods, bodies_));
  }
  return places;
}

/// Adams–Bashforth predicts, and the trapezoidal rule corrects: second order for one sum per step.
void FlowMeter::observe(const RodSource& rods, double time) {
  if (all_tracers_ == 0) return;
  const double step = time - time_;
  const std::vector<Triple> flow =
      at_tracers_.velocities(Segments(carpet_, rods, segments_), tracers_at(rods, time), time);
  for (std::size_t i = 0; i < tracers_.size() && step > 0; ++i) {
    const Triple before = tracers_[i];
    tracers_[i] = tracers_[i] + (step / 2) * (velocities_[i] + flow[i]);
    if (boundary_.layers.has_top()) tracers_[i][2] = kept_in_layer(tracers_[i][2], before[2], boundary_);
    if (!bodies_.empty()) tracers_[i] = kept_off_bodies(tracers_[i], before, present_bodies(rods, bodies_));
    accelerations_[i] = (1 / step) * (flow[i] - velocities_[i]);
  }
  velocities_ = flow;
  time_ = time;
}

/// The tracers' past velocities no longer hold.
void FlowMeter::change_loads(const RodSource& rods, double time, const Problem& /*before*/) {
  tracers_ = tracers_at(rods, time);
  time_ = time;
  std::ranges::fill(accelerations_, Triple{});
  observe(rods, time);
}

/// The time, and then all tracers' places, velocities and accelerations.
void FlowMeter::save_points(std::optional<SharedArray>& points) const {
  SharedArray array{{1 + 9 * all_tracers_}, {}};
  if (carpet_.ranks().is_first()) array.runs.push_back({0, {&time_, 1}});
  Index first = 1 + 3 * tracer_share().first;
  for (const auto* field : {&tracers_, &velocities_, &accelerations_}) {
    array.runs.push_back({first, flattened(std::span(*field))});
    first += 3 * all_tracers_;
  }
  points = std::move(array);
}

void FlowMeter::resume(RodSource& /*rods*/, const RunState& /*state*/, const Checkpoints& checkpoints) {
  checkpoints.load_tracers(0, {&time_, 1});
  Index first = 1 + 3 * tracer_share().first;
  for (auto* field : {&tracers_, &velocities_, &accelerations_}) {
    checkpoints.load_tracers(first, flattened(std::span(*field)));
    first += 3 * all_tracers_;
  }
}

void FlowMeter::start(const StateParts& /*parts*/) {
  if (all_tracers_ > 0) write_tracer_mesh(carpet_, all_tracers_, directory_);
}

std::vector<FrameArray> FlowMeter::measure(const RodSource& rods, double time) {
  const Ranks& ranks = carpet_.ranks();
  std::vector<FrameArray> arrays;
  if (!probes_.empty()) {
    const auto [first, count] = ranks.share_of(std::ssize(probes_));
    arrays.push_back(FrameArray::of_vectors(
        "probe_velocity", {std::ssize(probes_), 3}, first,
        flow_in_frame(at_probes_, rods, {probes_.begin() + first, probes_.begin() + first + count}, time),
        storage_));
  }
  if (const Index nx = grid_.counts[0], ny = grid_.counts[1], nz = grid_.counts[2]; nx > 0) {
    const Share share = ranks.share_of(nx * ny * nz);
    const auto place = [&](Index local) {
      const Index i = share.first + local;
      return std::array{i % nx, i / nx % ny, i / (nx * ny)};
    };
    arrays.push_back(FrameArray::of_vectors("flow_velocity", {nz, ny, nx, 3}, share.first,
                                            flow_on_grid(rods, time, share.count, place), storage_));
  }
  if (all_tracers_ > 0)
    arrays.push_back(FrameArray::of_vectors("tracer_position", {all_tracers_, 3}, tracer_share().first,
                                            tracers_at(rods, time), storage_));
  return arrays;
}

void FlowMeter::write_indexes(OutputDirectory& directory, const std::vector<double>& times) const {
  if (grid_.counts[0] > 0)
    directory.write("flow.xmf", xdmf_grid_index(grid_, "flow_velocity", storage_, times));
  if (all_tracers_ > 0) {
    directory.write("tracers.xmf", xdmf_points_index(all_tracers_, "tracer_position", storage_, times));
  }
}

}  // namespace metachron
