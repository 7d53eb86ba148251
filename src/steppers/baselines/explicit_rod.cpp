#include "steppers/baselines/explicit_rod.hpp"

#include <limits>

#include "physics/loads/loads.hpp"
#include "steppers/baselines/euler_limit.hpp"
#include "steppers/baselines/geometry.hpp"
#include "steppers/baselines/instructions.hpp"
#include "support/error.hpp"

namespace metachron::baseline {
namespace {

/// The far end of a segment, with half of each segment that meets there.
struct Node {
  double share;  ///< of a segment
  double mass, tangential, normal;
  double inverse_mass, mobility, extra_mobility;  ///< the last along the tangent
  double spin_mobility;                           ///< of the segment
};

std::vector<Node> lump_at_nodes(const Grid& grid) {
  std::vector<Node> nodes;
  for (int j = 0; j < grid.segments(); ++j) {
    const bool at_tip = j + 1 == grid.segments();
    const Cell &inner = grid.cell(j), outer = at_tip ? Cell{} : grid.cell(j + 1);
    const double mass = (inner.mass + outer.mass) / 2;
    const double tangential = (inner.drag.tangential + outer.drag.tangential) / 2;
    const double normal = (inner.drag.normal + outer.drag.normal) / 2;
    nodes.push_back({at_tip ? 0.5 : 1, mass, tangential, normal, 1 / mass, 1 / normal,
                     1 / tangential - 1 / normal, 1 / inner.drag.spin});
  }
  return nodes;
}

/// Gershgorin's bounds on the stiffness that each node and each twist meets, in the grid's units.
double stable_step(const Grid& grid, const std::vector<Node>& nodes, bool twists) {
  // The moment grows faster than the angle at a joint that the beat bends far.
  const int segments = grid.segments();
  std::vector<double> hardening(segments + 2, 0);
  std::vector<Vec3> rotations;
  constexpr int phases = 64;
  for (int k = 0; k < phases; ++k) {
    grid.preferred({.phase = static_cast<double>(k) / phases}, 0, rotations);
    for (int j = 0; j < segments; ++j) {
      hardening[j] = std::max(hardening[j], std::pow(1 + dot(rotations[j], rotations[j]) / 16, 2));
    }
  }
  const auto stiffness = [&](int j, double Cell::*kind) {
    return j < segments ? hardening[j] * (grid.cell(j).*kind) : 0;
  };

  const Loads load = grid.loads({});
  double tension = norm(load.tip_force) + std::abs(load.follower_force) + segments * norm(load.tip_moment);
  double limit = std::numeric_limits<double>::infinity();
  for (int j = segments - 1; j >= 0; --j) {
    const Node& node = nodes[j];
    tension += norm(load.body_force) + std::abs(load.follower_share) + node.normal * norm(load.shear);
    const double bending = 4 * stiffness(j, &Cell::bending) + 8 * stiffness(j + 1, &Cell::bending) +
                           4 * stiffness(j + 2, &Cell::bending);
    // The clamp's joint, of half the length, pulls on only one free node.
    const double held = j == 0 ? 3 * stiffness(0, &Cell::bending) : 0;
    const double total = (bending - held) * segments * segments + 4 * node.share * tension * segments;
    limit = std::min(limit, euler_step_limit(node.mass, node.normal, total));
    if (node.mass > 0) limit = std::min(limit, 2 * node.mass / std::max(node.normal, node.tangential));
    if (twists) {
      const double twisting =
          (j == 0 ? 1 : 2) * stiffness(j, &Cell::twisting) + 2 * stiffness(j + 1, &Cell::twisting);
      limit = std::min(limit, 2 / (node.spin_mobility * twisting));
    }
  }
  return limit;
}

/// A state holds the frames, and then with mass the nodes' velocities.
template <class Geometry, bool has_mass>
class ExplicitRod : public Recurrence {
 public:
  explicit ExplicitRod(const Problem& problem)
      : grid_(problem), nodes_(lump_at_nodes(grid_)), work_(grid_.segments()) {}

  std::string name() const override { return "central differences"; }
  int size() const override {
    return grid_.segments() * (Geometry::frame_size + (has_mass ? Geometry::vector_size : 0));
  }
  double nanoseconds() const override { return 15.0 * Geometry::frame_size * grid_.segments(); }

  // The error is about half a step's motion. Bends relax faster than the beat or the first mode, hence the
  // margin.
  double choose_step(double tolerance, double frequency) const override {
    const double unit = grid_.time_unit(), pace = std::max(1 / unit, grid_.beats() ? frequency : 0);
    return std::min(0.9 * unit * stable_step(grid_, nodes_, std::is_same_v<Geometry, InSpace>),
                    0.2 * tolerance / pace);
  }
  std::string cure() const override {
    return "Lower rod.segments or time.end, or choose another time.stepper.";
  }

  void start(const Root& root, std::span<double> x) const override {
    std::ranges::fill(x, 0);
    double* place = x.data();
    for (const SegmentState& segment : grid_.start(root)) {
      Geometry::store(segment.frame, std::exchange(place, place + Geometry::frame_size));
    }
  }

  void add_flaw(Index number, std::span<double> x) const override {
    if (!grid_.has_flaw()) return;
    std::vector<SegmentState> rod(work_.size());
    for (int j = 0; j < grid_.segments(); ++j) rod[j] = Geometry::in_space(frame(x.data(), j), {}, {});
    grid_.add_flaw(number, rod);
    for (int j = 0; j < grid_.segments(); ++j) Geometry::store(rod[j].frame, &x[j * Geometry::frame_size]);
  }

  std::optional<Index> advance(std::span<const Root> roots, std::span<double> states, double time,
                               double step, Index steps) const override {
    for (Index rod = 0; rod < std::ssize(roots); ++rod) {
      const Loads load = grid_.loads(roots[rod]);
      double* x = &states[rod * size()];
      bool calm = true;
      run_compiled_alike([&] {
        for (Index n = 0; n < steps && calm; ++n) {
          if (n == 0 || grid_.beats())
            grid_.preferred(roots[rod], time + static_cast<double>(n) * step, preferred_);
          solve_rates(load, x, step / grid_.time_unit());
          calm = take_step(x, step / grid_.time_unit());
        }
      });
      if (!calm) return rod;
    }
    return {};
  }

  void sample(const Root& root, double time, std::span<const double> x, RodSample& sample) const override {
    grid_.preferred(root, time, preferred_);
    solve_rates(grid_.loads(root), x.data(), 1);
    std::vector<SegmentState> rod(work_.size());
    // All steppers show the start at rest.
    for (int j = 0; j < grid_.segments(); ++j) {
      rod[j] = Geometry::in_space(frame(x.data(), j), time > 0 ? work_[j].spin : Spin{},
                                  time > 0 ? present_velocity(x.data(), j) : Vector{});
    }
    grid_.sample(root, time, rod, {}, sample);
  }

 private:
  using Frame = typename Geometry::Frame;
  using Vector = typename Geometry::Vector;
  using Spin = typename Geometry::Spin;

  /// A segment and the node at its far end.
  struct Work {
    Vector tangent;
    Vector shear_force;
    Spin spin;
    Vector velocity;             ///< with mass, that at the end of the step
    Vector by_inner, by_outer;   ///< the node's response to a unit force along either tangent
    double tension, multiplier;  ///< T_j = tension + multiplier T_{j+1}
  };

  static Frame frame(const double* x, int j) { return Geometry::frame(x + j * Geometry::frame_size); }
  int velocity_place(int j) const {
    return grid_.segments() * Geometry::frame_size + j * Geometry::vector_size;
  }
  Vector present_velocity(const double* x, int j) const {
    return has_mass ? Geometry::vector(x + velocity_place(j)) : work_[j].velocity;
  }

  void solve_rates(const Loads& load, const double* x, double step) const {
    balance_segments(load, x);
    push_nodes(load, x, step);
    hold_lengths();
    Vector near{};
    for (int j = 0; j < grid_.segments(); ++j) {
      const Vector far = present_velocity(x, j);
      work_[j].spin = work_[j].spin + grid_.segments() * cross(work_[j].tangent, far - near);
      near = far;
    }
  }

  /// The shear forces and axial spins that the moments call for.
  void balance_segments(const Loads& load, const double* x) const {
    const int segments = grid_.segments();
    Spin near = Geometry::joint_moment(grid_.cell(0), Frame{}, frame(x, 0), preferred_[0]);
    for (int j = 0; j < segments; ++j) {
      const Spin far = j + 1 < segments ? Geometry::joint_moment(grid_.cell(j + 1), frame(x, j),
                                                                 frame(x, j + 1), preferred_[j + 1])
                                        : Geometry::spin(load.tip_moment);
      const Vector t = Geometry::tangent(frame(x, j));
      work_[j].tangent = t;
      work_[j].shear_force = segments * cross(t, far - near);
      work_[j].spin =
          Geometry::axial_spin(t, far - near, nodes_[j].spin_mobility, Geometry::spin(load.flow_spin));
      near = far;
    }
  }

  /// The nodes' velocities without tension, and their response to it.
  void push_nodes(const Loads& load, const double* x, double step) const {
    const int last = grid_.segments() - 1;
    const Vector body_force = Geometry::vector(load.body_force),
                 shear = grid_.spacing() * Geometry::vector(load.shear);
    const Vector tip_force =
        Geometry::vector(load.tip_force) -
        load.follower_force * (1.5 * work_[last].tangent - 0.5 * work_[last - 1].tangent);
    double height = 0;
    for (int j = 0; j <= last; ++j) {
      const Node& node = nodes_[j];
      Work& work = work_[j];
      const Vector inner = work.tangent, outer = j < last ? work_[j + 1].tangent : Vector{},
                   along = inner + outer;
      const Vector force = (j < last ? work_[j + 1].shear_force : tip_force) - work.shear_force +
                           node.share * body_force - (load.follower_share / 2) * along;
      height += inner.z;
      const double per_square = 1 / dot(along, along);
      if constexpr (has_mass) {
        const Vector velocity = present_velocity(x, j), slip = velocity - height * shear;
        const Vector drag =
            node.normal * slip + (node.tangential - node.normal) * per_square * dot(slip, along) * along;
        const double mobility = step * node.inverse_mass;
        work.velocity = velocity + mobility * (force - drag);
        work.by_inner = mobility * inner;
        work.by_outer = mobility * outer;
      } else {
        const auto response = [&](const Vector& f) {
          return node.mobility * f + node.extra_mobility * per_square * dot(f, along) * along;
        };
        work.velocity = height * shear + response(force);
        work.by_inner = response(inner);
        work.by_outer = response(outer);
      }
    }
  }

  /// Thomas's algorithm for the tensions, which it then applies.
  void hold_lengths() const {
    Work before{};
    for (Work& work : work_) {
      const Vector& t = work.tangent;
      const double lower = dot(t, before.by_inner);
      const double pivot = 1 / (dot(t, work.by_inner + before.by_outer) - lower * before.multiplier);
      work.tension = (dot(t, work.velocity - before.velocity) + lower * before.tension) * pivot;
      work.multiplier = dot(t, work.by_outer) * pivot;
      before = work;
    }
    double outer = 0;
    for (auto work = work_.rbegin(); work != work_.rend(); ++work) {
      const double inner = work->tension + work->multiplier * outer;
      work->velocity = work->velocity + outer * work->by_outer - inner * work->by_inner;
      outer = inner;
    }
  }

  /// Unit frames stay finite whatever happens, so an instability shows as a wild turn within one step.
  bool take_step(double* x, double step) const {
    double turns = 0;
    for (int j = 0; j < grid_.segments(); ++j) {
      const Spin angle = step * work_[j].spin;
      turns += Geometry::square(angle);
      Geometry::store(Geometry::turned_by(frame(x, j), angle), x + j * Geometry::frame_size);
      if constexpr (has_mass) Geometry::store(work_[j].velocity, x + velocity_place(j));
    }
    return turns < 1;
  }

  Grid grid_;
  std::vector<Node> nodes_;
  mutable std::vector<Vec3> preferred_;
  mutable std::vector<Work> work_;
};

template <class Geometry>
std::unique_ptr<Recurrence> explicit_rod_in(const Problem& problem) {
  if (problem.rod.mass_per_length > 0) return std::make_unique<ExplicitRod<Geometry, true>>(problem);
  return std::make_unique<ExplicitRod<Geometry, false>>(problem);
}

}  // namespace

std::vector<Objection> objections_to_explicit_rod(const Problem& problem) {
  const RodSettings& rod = problem.rod;
  const std::optional<Triple>& drag = problem.fluid.drag;
  std::vector<Objection> objections;
  const auto object = [&](bool applies, const char* key, const char* complaint) {
    if (!applies) return;
    objections.push_back(
        {{key, "time.stepper"},
         std::string("time.stepper = \"explicit\" ") + complaint + ", or choose another stepper"});
  };
  object(problem.fluid.model == FluidModel::none, "fluid.model",
         "is unstable at every step size without drag; set fluid.model = \"local\"");
  object(problem.fluid.model != FluidModel::none && problem.fluid.model != FluidModel::local, "fluid.model",
         "takes only local drag; set fluid.model = \"local\"");
  object(drag && (*drag)[0] == 0 && rod.mass_per_length == 0, "fluid.drag",
         "needs mass or a tangential drag; give the first number of fluid.drag");
  object(drag && (*drag)[2] == 0 && rod.model == RodModel::spatial, "fluid.drag",
         "needs a spin drag to set the pace of twist; give the third number of fluid.drag");
  object(rod.rotary_inertia > 0, "rod.rotary_inertia",
         "takes no rod.rotary_inertia on a full rod; set it to 0");
  object(rod.internal_viscosity > 0, "rod.internal_viscosity",
         "takes no rod.internal_viscosity on a full rod; set it to 0");
  object(problem.beat.has_motors(), "beat.type", "has no motors; choose another beat.type");
  const auto lacks = [&](bool applies, const std::string& key, const char* what) {
    object(applies, key.c_str(), (std::string("has no ") + what + "; remove " + key).c_str());
  };
  lacks(rod.tilt != 0, "rod.tilt", "tilted rods");
  lacks(rod.has_live_curvature(), "rod.rest_curvature", "rest curvature that depends on t, x0 or y0");
  lacks(problem.carpet.length_spread > 0, "rod.length_spread", "unequal rods");
  object(problem.carpet.table.summary.variations.any(), "carpet.file",
         "has no unequal rods; remove the columns of carpet.file in which they differ");
  lacks(problem.fluid.layers.has_top(), "fluid.top", "top");
  for (const LoadKey& key : load_keys()) {
    if (key.kind == LoadKey::slope || (key.is_of_fluid() && problem.fluid.layers.has_top())) continue;
    const bool is_known = std::string_view(key.section) == "load" || key.full_name() == "fluid.shear_rate";
    lacks(is_known ? problem.load.formulas.contains(key.name) : problem.load.acts(key.name), key.full_name(),
          is_known ? "formulas" : "magnets or background flow");
  }
  return objections;
}

std::unique_ptr<Recurrence> make_explicit_rod(const Problem& problem) {
  const std::vector<Objection> objections = objections_to_explicit_rod(problem);
  if (!objections.empty()) throw Error(ExitCode::bad_input, objections.front().message);
  return problem.rod.model == RodModel::planar ? explicit_rod_in<InPlane>(problem)
                                               : explicit_rod_in<InSpace>(problem);
}

}  // namespace metachron::baseline
