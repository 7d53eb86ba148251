#include "steppers/baselines/outer_loads.hpp"

#include "support/error.hpp"

namespace metachron::baseline {
namespace {

Vec3 at_clamp(const Vec3& v, const Pair& heading) {
  return turned(v, {heading[0], -heading[1]});
}

}  // namespace

Vec3 FormulaFault::checked(const Formulas& formulas, const FormulaPoint& point, const char* its_key) {
  const Vec3 value = Vec3::of(value_of(formulas, point));
  if (!std::isfinite(value.x + value.y + value.z) && std::isfinite(point[Variable::z]))
    *this = {its_key, point[Variable::t]};
  return value;
}

OuterLoads::OuterLoads(const Physics& physics, const Units& units)
    : units_(units),
      segments_(physics.rod.segments),
      are_uniform_(physics.load.formulas.empty() && !physics.load.acts("flow") &&
                   !physics.load.acts("field")),
      follows_area_(physics.load.acts("follows_area")),
      taper_(physics.rod.taper) {
  LoadSettings load = physics.load;
  if (!load.acts("shear_rate"))
    load["shear_rate"] = {physics.fluid.shear_rate[0], physics.fluid.shear_rate[1], 0};
  constants_ = {.body_force = Vec3::of(load.get("body_force")),
                .tip_force = Vec3::of(load.get("tip_force")),
                .tip_moment = Vec3::of(load.get("tip_moment")),
                .shear = Vec3::of(load.get("shear_rate")),
                .flow_spin = {},
                .follower_force = load.get("follower_force")[0],
                .follower_share = load.get("follower_density")[0]};
  const auto take = [&](const char* name) {
    Formulas formulas = load.formulas_of(name);
    load.values.erase(name);
    return formulas;
  };
  body_force_ = take("body_force");
  tip_force_ = take("tip_force");
  tip_moment_ = take("tip_moment");
  follower_force_ = take("follower_force");
  follower_density_ = take("follower_density");
  shear_rate_ = take("shear_rate");
  flow_ = take("flow");
  flow_slopes_ = {take("flow_by_x"), take("flow_by_y"), take("flow_by_z")};
  field_ = take("field");
  moment_ = take("moment");
  susceptibility_ = take("susceptibility");
  susceptibility_across_ = take("susceptibility_across");
  field_slopes_ = {take("field_by_x"), take("field_by_y"), take("field_by_z")};
  for (const char* flag : {"gradient_force", "follows_area"}) load.values.erase(flag);
  for (const auto& [name, value] : load.values) {
    if (value == Triple{}) continue;
    throw Error(ExitCode::bad_input, "the baselines do not have load." + name +
                                         ". Remove it, or run with the default time.stepper.");
  }
}

Loads OuterLoads::converted(Loads given, const Pair& heading) const {
  const auto [length, force, time] = units_;
  const double h = length / segments_;
  given.body_force = (h / force) * at_clamp(given.body_force, heading);
  given.tip_force = (1 / force) * at_clamp(given.tip_force, heading);
  given.tip_moment = (1 / (force * length)) * at_clamp(given.tip_moment, heading);
  given.shear = time * at_clamp(given.shear, heading);
  given.flow_spin = time * at_clamp(given.flow_spin, heading) + cross({0, 0, 0.5}, given.shear);
  given.follower_force /= force;
  given.follower_share *= h / force;
  given.flow = (time / length) * at_clamp(given.flow, heading);
  given.flow_rise = (time / length) * at_clamp(given.flow_rise, heading);
  return given;
}

Loads OuterLoads::uniform(const Root& root) const {
  return converted(constants_, root.heading());
}

Loads OuterLoads::on_segment(const Root& root, double time, int j, const Quaternion& frame, const Vec3& node,
                             FormulaFault& fault) const {
  const Pair heading = root.heading();
  const double h = units_.length / segments_;
  const Vec3 chord = h * turned(frame.tangent(), heading);
  const auto point_at = [&](double share) {
    const Vec3 p = Vec3{root.x, root.y, 0} + units_.length * turned(node, heading) + share * chord;
    return FormulaPoint{{time, (j + share) * h, root.x, root.y, p.x, p.y, p.z}};
  };
  const FormulaPoint middle = point_at(0.5);
  Loads given;
  given.body_force = fault.checked(body_force_, middle, "load.body_force");
  given.follower_share = fault.checked(follower_density_, middle, "load.follower_density").x;
  given.shear = fault.checked(shear_rate_, middle, "fluid.shear_rate");
  given.flow = fault.checked(flow_, middle, "fluid.flow");
  const auto slope = [&](int axis) { return fault.checked(flow_slopes_[axis], middle, "fluid.flow"); };
  const Mat3 by{slope(0), slope(1), slope(2)};
  given.flow_rise = chord * by;
  given.flow_spin = 0.5 * Vec3{by.y.z - by.z.y, by.z.x - by.x.z, by.x.y - by.y.x};
  if (j + 1 == segments_) {
    const FormulaPoint tip = point_at(1);
    given.tip_force = fault.checked(tip_force_, tip, "load.tip_force");
    given.tip_moment = fault.checked(tip_moment_, tip, "load.tip_moment");
    given.follower_force = fault.checked(follower_force_, tip, "load.follower_force").x;
  }
  Loads loads = converted(given, heading);
  add_magnet(middle, root, frame, fault, loads);
  return loads;
}

void OuterLoads::add_magnet(const FormulaPoint& middle, const Root& root, const Quaternion& frame,
                            FormulaFault& fault, Loads& loads) const {
  const Pair heading = root.heading();
  const double radius = root.variation.radius * std::lerp(1.0, taper_, middle[Variable::s] / units_.length);
  const Vec3 b = at_clamp(fault.checked(field_, middle, "magnet.field"), heading), t = frame.tangent();
  const double chi = fault.checked(susceptibility_, middle, "magnet.susceptibility").x;
  const Vec3 m = frame.matrix() * fault.checked(moment_, middle, "magnet.moment") + (chi * dot(t, b)) * t;
  const double unit = (follows_area_ ? radius * radius : 1) / (units_.force * segments_);
  const Vec3 whole = turned(
      m + fault.checked(susceptibility_across_, middle, "magnet.susceptibility_across").x * b, heading);
  const auto pull = [&](int axis) {
    return dot(whole, fault.checked(field_slopes_[axis], middle, "magnet.field"));
  };
  loads.body_force =
      loads.body_force + (unit * units_.length) * at_clamp({pull(0), pull(1), pull(2)}, heading);
  loads.torque = unit * cross(m, b);
  loads.torque_by_turn = unit * (hat(b) * hat(m) + outer(chi * cross(t, b), cross(t, b)));
}

}  // namespace metachron::baseline
