#include "rod/linearised.hpp"

#include <Eigen/Geometry>

namespace metachron {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// The frames, and all that does not depend on the loads.
void place_linear_segments(const Chain& chain, const RodPose& pose, LinearRod& rod) {
  Eigen::Quaterniond frame(chain.clamp[0], 0, chain.clamp[1], 0);
  Vector3d node = Vector3d::Zero();
  for (int j = 0; j < chain.segments(); ++j) {
    const Link& link = chain.links[j];
    LinearSegment& segment = rod.segments[j];
    const Vector3d quarter = Vector3d(pose.rotation[j].data()) / 4;
    const double gain = 1 + quarter.squaredNorm();
    const auto half_turn = Eigen::Quaterniond(1, quarter.x(), quarter.y(), quarter.z()).normalized();
    frame *= half_turn;
    segment.axes = gain * frame.toRotationMatrix();
    frame *= half_turn;
    const Vector3d t = segment.tangent = frame * Vector3d::UnitZ();
    if (!chain.loads.are_simple) segment.normal = frame * Vector3d::UnitX();
    segment.midpoint = node + t / 2;
    node += t;
    segment.load = {};
    if (j + 1 == chain.segments()) {
      const Vector3d end_turn = segment.axes * quarter * (2 / (gain * gain)),
                     normal = frame * Vector3d::UnitX();
      rod.end_tangent = t + end_turn.cross(t);
      rod.end_normal = normal + end_turn.cross(normal);
    }

    const Matrix3d along = t * t.transpose();
    segment.across = Matrix3d::Identity() - along;
    segment.spring = segment.axes * Vector3d(link.bending, link.bending, link.twisting).asDiagonal() *
                     segment.axes.transpose();
    segment.damper = link.viscosity * gain * gain;
    segment.drag = link.drag.normal * segment.across + link.drag.tangential * along;
    segment.spin_drag = link.drag.normal / 12 * segment.across + link.drag.spin * along;
    segment.spin_inertia =
        (link.mass / 12 + link.rotary_inertia) * segment.across + 2 * link.rotary_inertia * along;
    segment.moment = segment.axes * Vector3d(pose.moment[j].data());
  }
}

}  // namespace

void LinearRod::linearise(const Chain& chain, const RodPose& pose) {
  segments.resize(chain.segments());
  place_linear_segments(chain, pose, *this);
  tip = {};
  chain.loads.linearise(chain, pose, *this);

  // The loads beyond a point, from the tip toward the base.
  Vector3d fixed = tip.fixed, following = tip.following, moment = tip.torque;
  for (int j = chain.segments() - 1; j >= 0; --j) {
    LinearSegment& segment = segments[j];
    const LinearLoad& own = segment.load;
    const Vector3d& t = segment.tangent;
    const Vector3d contact = fixed + following + (own.fixed + own.following) / 2;
    segment.tension = contact.dot(t);
    segment.fixed_tension = (fixed + own.fixed / 2).dot(t);
    segment.moment_by_turn = own.torque_by_turn - t * (segment.across * contact).transpose();
    moment += t.cross(contact) + own.torque;
    segment.load_moment = moment;
    fixed += own.fixed;
    following += own.following;
  }
}

}  // namespace metachron
