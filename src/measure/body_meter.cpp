#include "measure/body_meter.hpp"

#include "measure/pressure_gradient.hpp"
#include "output/xdmf.hpp"

namespace metachron {
namespace {

constexpr std::array load_names{"body_force_x",  "body_force_y",  "body_force_z",
                                "body_torque_x", "body_torque_y", "body_torque_z"};

constexpr std::array motion_names{"body_x",          "body_y",          "body_z",
                                  "body_velocity_x", "body_velocity_y", "body_velocity_z",
                                  "body_spin_x",     "body_spin_y",     "body_spin_z"};

bool has_meaning(const Problem& problem, std::string_view name) {
  return name != "body_force_z" || !problem.fluid.wall || !problem.bodies.all.front().reaches_under_wall();
}

}  // namespace

std::vector<BodyLoad> body_loads(const Problem& problem, const Carpet& carpet, const RodSource& rods) {
  using namespace triples;
  const SurfaceSample* surface = rods.surface();
  if (surface == nullptr) return {};
  const Bodies& bodies = present_bodies(rods, problem.bodies);
  std::vector<BodyLoad> loads(bodies.size());
  for (std::size_t i = 0; i < surface->forces.size(); ++i) {
    const int body = surface->bodies[i];
    const Triple arm = bodies.image_near(body, surface->positions[i]) - bodies.all[body].position();
    const Triple torque = cross(arm, surface->forces[i]);
    for (int c = 0; c < 3; ++c) {
      loads[body][c] -= surface->forces[i][c];
      loads[body][3 + c] -= torque[c];
    }
  }
  carpet.ranks().reduce({loads.front().data(), 6 * loads.size()}, MPI_SUM);
  // The flow of a tube's mean pressure gradient needs no blobs, but it drags on the tube all the same.
  if (const std::optional<Duct>& duct = problem.fluid.duct)
    loads[bodies.vessel() - bodies.all.data()][0] -=
        mean_pressure_gradient(problem, carpet, rods)[0] * duct->area() * duct->length;
  return loads;
}

std::vector<std::string> load_columns(const Problem& problem) {
  std::vector<std::string> names;
  for (const char* name : load_names) {
    if (problem.fluid.model == FluidModel::stokes && has_meaning(problem, name)) names.emplace_back(name);
  }
  return names;
}

Figures named_load(const Problem& problem, const std::vector<BodyLoad>& loads) {
  Figures named;
  for (std::size_t c = 0; c < load_names.size() && !loads.empty(); ++c) {
    if (has_meaning(problem, load_names[c])) named[load_names[c]] = loads.front()[c];
  }
  return named;
}

std::vector<std::string> motion_columns(const Problem& problem) {
  if (!problem.bodies.any_free()) return {};
  return {motion_names.begin(), motion_names.end()};
}

double BodyMeter::bytes_per_frame(const Problem& problem) {
  constexpr double numbers_per_body = 19;
  const double vertices =
      problem.bodies.any_free() ? static_cast<double>(Scenery::count_vertices(problem.bodies)) : 0;
  return numbers_per_body * sizeof(double) * problem.bodies.size() + 3 * sizeof(float) * vertices;
}

std::vector<std::string> BodyMeter::columns() const {
  std::vector<std::string> names = load_columns(problem_);
  std::ranges::move(motion_columns(problem_), std::back_inserter(names));
  return names;
}

BodyMeter::BodyMeter(const Problem& problem, const OutputSettings& output, const Carpet& carpet,
                     OutputDirectory& directory)
    : problem_(problem), carpet_(carpet), directory_(directory), storage_(storage_for(output.precision)) {}

void BodyMeter::start(const StateParts& /*parts*/) {
  Scenery scenery(problem_.bodies, problem_.fluid.wall);
  vertices_ = std::ssize(scenery.triangles.vertices);
  faces_ = std::ssize(scenery.triangles.faces);
  write_body_mesh(carpet_, scenery, directory_);
  if (problem_.bodies.any_free()) scenery_ = std::move(scenery);
}

std::vector<FrameArray> BodyMeter::measure(const RodSource& rods, double /*time*/) {
  const std::vector<BodyLoad> loads = body_loads(problem_, carpet_, rods);
  row_ = named_load(problem_, loads);
  std::vector<FrameArray> arrays;
  const auto add = [&](const char* name, const auto& row_of) {
    const Index bodies = problem_.bodies.size();
    FrameArray& array =
        arrays.emplace_back(FrameArray{name, {bodies, std::ssize(row_of(0))}, 0, {}, Storage::float64});
    for (int body = 0; carpet_.ranks().is_first() && body < bodies; ++body)
      std::ranges::copy(row_of(body), std::back_inserter(array.values));
  };
  const Bodies& bodies = present_bodies(rods, problem_.bodies);
  const MovingBodies* moving = rods.moving_bodies();
  const auto motion = [&](int body) { return moving != nullptr ? moving->states[body].motion : SixVector{}; };
  add("body_position", [&](int body) { return bodies.all[body].position(); });
  add("body_orientation", [&](int body) { return bodies.all[body].placement().orientation.numbers(); });
  add("body_velocity", [&](int body) { return motion(body).linear; });
  add("body_spin", [&](int body) { return motion(body).angular; });
  if (!loads.empty()) add("body_load", [&](int body) { return loads[body]; });
  if (!scenery_) return arrays;

  const int first = bodies.first_free();
  for (int i = 0; i < std::ssize(motion_names); ++i)
    row_[motion_names[i]] = i < 3 ? bodies.all[first].position()[i] : motion(first)[i - 3];
  scenery_->move(bodies);
  const Share share = carpet_.ranks().share_of(vertices_);
  arrays.push_back(FrameArray::of_vectors(
      moving_vertices, {vertices_, 3}, share.first,
      std::span(scenery_->triangles.vertices).subspan(share.first, share.count), Storage::float32));
  return arrays;
}

void BodyMeter::conclude(Series& series, double /*time*/) {
  for (const auto& [name, value] : row_) series.set(name, value);
}

void BodyMeter::write_indexes(OutputDirectory& directory, const FrameList& frames) const {
  if (faces_ > 0)
    directory.write("bodies.xmf",
                    xdmf_bodies_index(vertices_, faces_, scenery_.has_value(), storage_, frames));
}

}  // namespace metachron
