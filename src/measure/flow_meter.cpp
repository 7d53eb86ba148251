#include "measure/flow_meter.hpp"

#include <fmt/format.h>

#include <numeric>

#include "measure/flow_grid.hpp"
#include "parallel/fetch.hpp"

namespace metachron {
namespace {

using namespace triples;

PointField field_of(std::string name, std::span<const Triple> vectors) {
  const std::span numbers = flattened(vectors);
  return {std::move(name), 3, {numbers.begin(), numbers.end()}};
}

bool wants_stress(const FluidSettings& fluid) {
  return fluid.wants_pressure || fluid.wants_shear;
}

}  // namespace

FlowMeter::FlowMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet)
    : problem_(problem),
      carpet_(carpet),
      storage_(storage_for(output.precision)),
      grid_(flow_grid(problem)),
      wall_(wall_grid(problem)),
      at_probes_{std::ssize(problem.fluid.probes), [this](Index i) { return problem_.fluid.probes[i]; },
                 FlowSampler(problem, carpet.ranks(), false)},
      at_grid_{grid_.size(), [this](Index i) { return grid_.point(i); },
               FlowSampler(problem, carpet.ranks(), false)} {
  if (!problem.bodies.empty() && wants_stress(problem.fluid))
    scenery_.emplace(problem.bodies, problem.fluid.wall);
}

double FlowMeter::bytes_per_frame(const Problem& problem) {
  const FluidSettings& fluid = problem.fluid;
  const Index points = std::ssize(fluid.probes) + fluid.grid[0] * fluid.grid[1] * fluid.grid[2];
  const Index on_surfaces = fluid.grid[0] * fluid.grid[1] + Scenery::count_vertices(problem.bodies);
  const Index pressure = fluid.wants_pressure ? 1 : 0;
  return static_cast<double>(sizeof(double) * (points * ((fluid.wants_mean ? 6 : 3) + pressure) +
                                               on_surfaces * ((fluid.wants_shear ? 3 : 0) + pressure)));
}

double FlowMeter::bytes_of_means(const Problem& problem) {
  const FluidSettings& fluid = problem.fluid;
  const Index points =
      fluid.wants_mean ? std::ssize(fluid.probes) + fluid.grid[0] * fluid.grid[1] * fluid.grid[2] : 0;
  return static_cast<double>(points * MeanFlow::numbers_per_point * sizeof(double));
}

double FlowMeter::bytes_per_rank(const Problem& problem, int ranks) {
  if (!problem.fluid.measures_flow()) return 0;
  return (16 * bytes_per_frame(problem) + bytes_of_means(problem) +
          600.0 * static_cast<double>(problem.carpet.rods()) * problem.rod.segments) /
         ranks;
}

std::vector<std::unique_ptr<Observer>> FlowMeter::make_integrals(const OutputSettings& output) {
  std::vector<std::unique_ptr<Observer>> all;
  const auto add = [&](const char* name, Gauges& gauges) {
    if (!problem_.fluid.wants_mean || gauges.count == 0) return;
    auto mean = std::make_unique<MeanFlow>(
        name, problem_, carpet_, carpet_.ranks().share_of(gauges.count), gauges.count, output.interval,
        problem_.time.end,
        [this, &gauges, numbers = own_numbers(gauges.count)](const RodSource& rods, double time) {
          return velocities(gauges, rods, time, numbers);
        });
    gauges.mean = mean.get();
    all.push_back(std::move(mean));
  };
  add("mean_at_probes", at_probes_);
  add("mean_on_grid", at_grid_);
  return all;
}

std::string FlowMeter::warning_of_change() const {
  for (const MeanFlow* mean : {at_grid_.mean, at_probes_.mean}) {
    if (mean == nullptr) continue;
    if (!mean->is_known()) {
      return "no frame holds the mean velocity, since it has not been followed for a whole beat. Raise "
             "time.end.";
    }
    if (std::string warning = mean->warning_of_change(); !warning.empty()) return warning;
  }
  return {};
}

std::vector<Index> FlowMeter::own_numbers(Index count) const {
  const Share share = carpet_.ranks().share_of(count);
  std::vector<Index> numbers(share.count);
  std::iota(numbers.begin(), numbers.end(), share.first);
  return numbers;
}

std::vector<Triple> FlowMeter::places(const Gauges& gauges, const RodSource& rods,
                                      std::span<const Index> numbers) const {
  std::vector<Triple> points;
  carpet_.ranks().together([&] { points.resize(numbers.size()); });
  std::ranges::transform(numbers, points.begin(), gauges.point);
  if (!problem_.fluid.in_body_frame) return points;
  const Bodies& bodies = rods.moving_bodies()->bodies;
  const Body& body = bodies.all[bodies.first_free()];
  for (Triple& point : points) point = body.into_laboratory(point);
  return points;
}

std::vector<Triple> FlowMeter::velocities(Gauges& gauges, const RodSource& rods, double time,
                                          std::span<const Index> numbers) {
  const std::vector<Triple> points = places(gauges, rods, numbers);
  std::vector<Triple> flow =
      gauges.sampler.velocities(Segments(carpet_, rods, problem_.rod.segments), points, time);
  if (!problem_.fluid.in_body_frame) return flow;
  const MovingBodies& moving = *rods.moving_bodies();
  const int first = moving.bodies.first_free();
  const Body& body = moving.bodies.all[first];
  for (std::size_t i = 0; i < flow.size(); ++i)
    flow[i] = body.axes().into_base(
        flow[i] - moving.states[first].motion.motion_at(points[i] - body.position()).linear);
  return flow;
}

std::vector<PointField> FlowMeter::fields(Gauges& gauges, const RodSource& rods, double time,
                                          std::span<const Index> numbers) {
  std::vector<PointField> all{field_of("velocity", velocities(gauges, rods, time, numbers))};
  if (gauges.mean != nullptr && gauges.mean->is_known())
    all.push_back(
        field_of("mean_velocity", fetch(carpet_.ranks(), gauges.count, gauges.mean->mean(), numbers)));
  const bool wants_shear = problem_.fluid.wants_shear && &gauges == &at_probes_;
  if (!problem_.fluid.wants_pressure && !wants_shear) return all;
  const StressSampler stresses(problem_, carpet_, rods, time);
  const std::vector<Triple> points = places(gauges, rods, numbers);
  if (problem_.fluid.wants_pressure) all.push_back({"pressure", 1, stresses.pressures(points)});
  if (!wants_shear) return all;
  std::vector<Triple> shear = stresses.shear_stresses(points);
  if (problem_.fluid.in_body_frame) {
    const Bodies& bodies = rods.moving_bodies()->bodies;
    for (Triple& stress : shear) stress = bodies.all[bodies.first_free()].axes().into_base(stress);
  }
  all.push_back(field_of("shear_stress", shear));
  return all;
}

std::vector<PointField> FlowMeter::blank_fields(Index points, bool of_grid) const {
  std::vector<PointField> all;
  const auto add = [&](bool is_wanted, const char* name, int components) {
    if (is_wanted) all.push_back({name, components, std::vector<double>(points * components)});
  };
  add(of_grid, "velocity", 3);
  add(of_grid && problem_.fluid.wants_mean, "mean_velocity", 3);
  add(problem_.fluid.wants_pressure, "pressure", 1);
  add(!of_grid && problem_.fluid.wants_shear, "shear_stress", 3);
  return all;
}

std::vector<PointField> FlowMeter::on_grid(const RodSource& rods, double time,
                                           std::span<const Index> numbers) {
  return fields(at_grid_, rods, time, numbers);
}

std::vector<PointField> FlowMeter::on_surface(const RodSource& rods, double time,
                                              std::span<const Triple> points) const {
  std::vector<PointField> all;
  if (!wants_stress(problem_.fluid)) return all;
  const StressSampler stresses(problem_, carpet_, rods, time);
  if (problem_.fluid.wants_pressure) all.push_back({"pressure", 1, stresses.pressures(points)});
  if (problem_.fluid.wants_shear) all.push_back(field_of("shear_stress", stresses.shear_stresses(points)));
  return all;
}

std::vector<FrameArray> FlowMeter::measure(const RodSource& rods, double time) {
  const Ranks& ranks = carpet_.ranks();
  std::vector<FrameArray> arrays;
  const auto add = [&](const std::string& place, const std::vector<Index>& points,
                       std::vector<PointField>&& found) {
    const Index count = std::reduce(points.begin(), points.end(), Index{1}, std::multiplies());
    for (PointField& field : found) {
      const std::string name = fmt::format("{}_{}", place, field.name);
      ranks.together([&] {
        if (std::ranges::all_of(field.values, [](double value) { return std::isfinite(value); })) return;
        throw Error(ExitCode::numerics,
                    fmt::format("{} is not finite at t = {:.9g}. Check the deck's values and their units.",
                                name, time));
      });
      arrays.push_back({name, points, field.components * ranks.share_of(count).first, std::move(field.values),
                        storage_, field.name != "velocity"});
      if (field.components > 1) arrays.back().shape.push_back(field.components);
    }
  };
  if (at_probes_.count > 0)
    add("probe", {at_probes_.count}, fields(at_probes_, rods, time, own_numbers(at_probes_.count)));
  const auto [nx, ny, nz] = grid_.counts;
  if (at_grid_.count > 0) add("flow", {nz, ny, nx}, on_grid(rods, time, own_numbers(at_grid_.count)));
  if (wall_.size() > 0) {
    std::vector<Triple> points;
    for (const Index number : own_numbers(wall_.size())) points.push_back(wall_.point(number));
    add("wall", {ny, nx}, on_surface(rods, time, points));
  }
  if (scenery_) {
    scenery_->move(present_bodies(rods, problem_.bodies));
    const std::span vertices(scenery_->triangles.vertices);
    const Share share = ranks.share_of(std::ssize(vertices));
    add("body", {std::ssize(vertices)}, on_surface(rods, time, vertices.subspan(share.first, share.count)));
  }
  return arrays;
}

void FlowMeter::write_indexes(OutputDirectory& directory, const FrameList& frames) const {
  if (grid_.size() > 0) directory.write("flow.xmf", xdmf_flow_index(grid_, storage_, frames));
  if (wall_.size() > 0) directory.write("wall.xmf", xdmf_wall_index(wall_, storage_, frames));
}

}  // namespace metachron
