#include "physics/body_loads.hpp"

#include "rod/formula_table.hpp"
#include "support/error.hpp"

namespace metachron {

using namespace triples;

BaseResponse load_of_drive(const Body& body, double time, const SixVector& guess, double beta) {
  const BodyDrive& drive = *body.drive();
  const auto checked = [&](const Formulas& formulas, const char* key) {
    const Triple value = value_of(formulas, point_of_rod(time, {}, 0, body.position()));
    if (length_of(value) <= FormulaTable::largest_value) return value;
    throw Error(ExitCode::numerics, explain_formula_fault(drive.section + key, time));
  };
  BaseResponse response{{checked(drive.force, ".force"), checked(drive.torque, ".torque")}, {}};
  const Triple arm = body.axes().into_carpet(drive.centre_of_mass);
  response.load += SixVector{{0, 0, -drive.weight}, {}}.load_from(arm);
  response.load.linear[2] += drive.buoyancy;
  const double righting = beta * std::max(-drive.weight * arm[2], 0.0);
  for (int c = 3; c < 5; ++c) {
    response.impedance.rows[c][c] = righting;
    response.load[c] += righting * guess[c];
  }
  return response;
}

/// The mean over the six ends of an ellipsoid's axes is Faxén's for a flow of second degree.
BaseResponse load_of_local_drag(const Body& body, const Background& flow, double viscosity, double time) {
  const Resistance& resistance = body.drive()->resistance;
  const Orientation turn = body.placement().orientation;
  const auto into_laboratory = [&](const SixVector& own) {
    return SixVector{body.axes().into_carpet(own.linear), body.axes().into_carpet(own.angular)};
  };
  BaseResponse response{{}, resistance.drag.mapped(into_laboratory)};
  for (SixVector& row : response.impedance.rows) row = row.times(viscosity);
  if (flow.is_still()) return response;
  SixVector load;
  for (int k = 0; k < 3; ++k) {
    const double half = body.shape().box().side(k) / 2;
    for (const double end : {half, -half}) {
      Triple own{};
      own[k] = end;
      const Triple point = body.into_laboratory(own);
      const Triple velocity = turn.inverse()(flow.at(point, {point[0], point[1]}, time));
      load += resistance.drag * SixVector{(1.0 / 6) * velocity, {}};
      for (int i = 0; i < 3; ++i) load += resistance.by_gradient[3 * i + k].times(velocity[i] / (2 * end));
    }
  }
  response.load = into_laboratory(load.times(viscosity));
  return response;
}

}  // namespace metachron
