#include "rod/newton.hpp"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>

#include "rod/linearised.hpp"

namespace metachron {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// All that lies beyond a point. To give it the motion (v, ω) there takes the force A v + B ω − `force` and
/// the moment C v + D ω − `moment`.
struct Impedance {
  Matrix3d a = Matrix3d::Zero(), b = a, c = a, d = a;
  Vector3d force = Vector3d::Zero(), moment = force;

  /// Moves the point toward the base, against `arm`.
  void move_back(const Vector3d& arm) {
    for (int i = 0; i < 3; ++i) {
      b.row(i) -= a.row(i).cross(arm.transpose());
      d.row(i) -= c.row(i).cross(arm.transpose());
    }
    for (int i = 0; i < 3; ++i) {
      c.col(i) += arm.cross(a.col(i));
      d.col(i) += arm.cross(b.col(i));
    }
    moment += arm.cross(force);
  }
};

/// Whether all eigenvalues have positive real parts, by Routh and Hurwitz. In the plane only yy counts.
bool is_restoring(const Matrix3d& pivot, RodModel model) {
  if (model == RodModel::planar) return pivot(1, 1) > 0;
  const double trace = pivot.trace(), determinant = pivot.determinant();
  const double minors = (trace * trace - (pivot * pivot).trace()) / 2;
  return trace > 0 && determinant > 0 && trace * minors > determinant;
}

class NewtonSweep {
 public:
  /// Turns `rates` from d into z.
  void solve(const Chain& chain, const RodPose& pose, double beta, std::span<Triple> rates) {
    rod_.linearise(chain, pose);
    joints_.resize(rates.size());
    Vector3d spin = Vector3d::Zero(), velocity = spin;
    for (std::size_t j = 0; j < rates.size(); ++j) {
      const LinearSegment& segment = rod_.segments[j];
      spin += segment.axes * Vector3d(rates[j].data()) / segment.axes.col(0).squaredNorm();
      const Vector3d rise = spin.cross(segment.tangent);
      joints_[j].spin = spin;
      joints_[j].velocity = velocity + rise / 2;
      velocity += rise;
    }

    // Newton's method would as soon settle on a column that should buckle. Compression that stays at the
    // guess drives it away from there.
    // And where a field hardly holds a segment at the guess, it would throw that far beyond the field's axis.
    constexpr double trusted_turn = 0.2;
    const bool has_field = rod_.segments.front().load.sweeps_turns;
    if (fold_toward_base(chain, beta, true) && (beta * unfold(rates) < trusted_turn || !has_field)) return;
    fold_toward_base(chain, beta, false);
    unfold(rates);
  }

 private:
  /// Returns the fastest spin of a segment.
  double unfold(std::span<Triple> rates) const {
    Vector3d spin = Vector3d::Zero(), velocity = spin;
    double fastest = 0;
    for (std::size_t j = 0; j < rates.size(); ++j) {
      const Joint& joint = joints_[j];
      const Vector3d parent_spin = spin;
      spin = joint.free + joint.from_spin * parent_spin - joint.from_velocity * velocity;
      velocity += spin.cross(rod_.segments[j].tangent);
      Vector3d::Map(rates[j].data()) = rod_.segments[j].axes.transpose() * (spin - parent_spin);
      fastest = std::max(fastest, spin.squaredNorm());
    }
    return std::sqrt(fastest);
  }

  struct Joint {
    Vector3d spin, velocity;  ///< of the segment and its midpoint, for d
    /// For z, the segment spins at free + from_spin ω_parent − from_velocity v.
    Vector3d free;
    Matrix3d from_spin, from_velocity;
  };

  /// Gives up, and returns false, if with compression some part of the rod would buckle within the step.
  bool fold_toward_base(const Chain& chain, double beta, bool with_compression) {
    Impedance beyond;
    beyond.b = beta * rod_.tip.force_by_turn;
    beyond.force = -beyond.b * joints_.back().spin;
    for (int j = chain.segments() - 1; j >= 0; --j) {
      const LinearSegment& segment = rod_.segments[j];
      Joint& joint = joints_[j];
      const double tension = segment.tension - (with_compression ? 0 : std::min(segment.fixed_tension, 0.0));
      // This much of it is in A already.
      const LinearLoad& load = segment.load;
      const double swept =
          std::max(segment.fixed_tension + rod_.tip.following.dot(segment.tangent), 0.0) + load.swept_by_turn;
      Matrix3d moment_by_turn = segment.moment_by_turn;
      if (!with_compression && load.sweeps_turns)
        moment_by_turn += load.swept_by_turn * segment.across + load.swept_by_spin - load.torque_by_turn;
      beyond.move_back(segment.tangent / 2);
      beyond.a += segment.drag + beta * load.force_by_shift;
      beyond.a.diagonal().array() += chain.links[j].mass / beta;
      beyond.b += beta * load.force_by_turn;
      beyond.d += segment.spin_drag + segment.spin_inertia / beta +
                  beta * (moment_by_turn + tension * segment.across);
      beyond.force -= beta * ((load.force_by_shift - load.swept_by_shift) * joint.velocity +
                              load.force_by_turn * joint.spin);
      beyond.moment -=
          beta * (moment_by_turn - load.swept_by_spin + (tension - swept) * segment.across) * joint.spin;
      beyond.move_back(segment.tangent / 2);

      // The joint's moment is own ω − parents ω_parent + held.
      const Matrix3d spring = beta * segment.spring + segment.damper * Matrix3d::Identity();
      const Matrix3d turning = cross_matrix(segment.moment * (beta / 2));
      const Matrix3d own = spring - turning, parents = spring + turning;
      const Vector3d held = -turning * (j > 0 ? joint.spin + joints_[j - 1].spin : joint.spin);
      const Matrix3d pivot = beyond.d + own;
      if (with_compression && !is_restoring(pivot, chain.model)) return false;
      const Matrix3d inverse = pivot.inverse();
      joint.free = inverse * (beyond.moment - held);
      joint.from_spin = inverse * parents;
      joint.from_velocity = inverse * beyond.c;
      beyond.force -= beyond.b * joint.free;
      beyond.moment = held + own * joint.free;
      beyond.a -= beyond.b * joint.from_velocity;
      beyond.b = beyond.b * joint.from_spin;
      beyond.c = own * joint.from_velocity;
      beyond.d = beyond.d * joint.from_spin;
    }
    return true;
  }

  LinearRod rod_;
  std::vector<Joint> joints_;
};

}  // namespace

void find_newton_correction(const Chain& chain, const RodPlace& place, double beta, Column<double> table) {
  thread_local NewtonSweep sweep;
  thread_local std::array<std::vector<Triple>, NewtonLayout::entries> values;
  const int spin_rows = PackLayout(chain).spin_rows();
  for (const auto entry : {NewtonLayout::guess, NewtonLayout::moment, NewtonLayout::rate}) {
    values[entry].resize(chain.segments());
    for (int j = 0; j < chain.segments(); ++j)
      values[entry][j] = table.spin(NewtonLayout::row(j, entry, spin_rows), spin_rows);
  }
  std::vector<Triple>& rates = values[NewtonLayout::rate];
  if (std::ranges::all_of(rates, [](const Triple& rate) { return rate == Triple{}; })) return;
  sweep.solve(chain, {place, values[NewtonLayout::guess], values[NewtonLayout::moment]}, beta, rates);
  for (int j = 0; j < chain.segments(); ++j)
    table.set_spin(NewtonLayout::row(j, NewtonLayout::rate, spin_rows), spin_rows, rates[j]);
}

}  // namespace metachron
