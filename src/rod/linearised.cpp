#include "rod/linearised.hpp"

#include <Eigen/Geometry>

#include "support/triples.hpp"

namespace metachron {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// The frames, and all that does not depend on the loads. Returns the direction of the rod's end.
Vector3d place_linear_segments(const Chain& chain, const RodPose& pose, std::span<LinearSegment> segments) {
  Eigen::Quaterniond frame = Eigen::Quaterniond::Identity();
  Vector3d end;
  for (int j = 0; j < chain.segments(); ++j) {
    const Link& link = chain.links[j];
    LinearSegment& segment = segments[j];
    const Vector3d quarter = Vector3d(pose.rotation[j].data()) / 4;
    const double gain = 1 + quarter.squaredNorm();
    const auto half_turn = Eigen::Quaterniond(1, quarter.x(), quarter.y(), quarter.z()).normalized();
    frame *= half_turn;
    segment.axes = gain * frame.toRotationMatrix();
    frame *= half_turn;
    const Vector3d t = segment.tangent = frame * Vector3d::UnitZ();
    if (j + 1 == chain.segments()) end = t + (segment.axes * quarter * (2 / (gain * gain))).cross(t);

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
  return end;
}

}  // namespace

void LinearRod::linearise(const Chain& chain, const RodPose& pose) {
  segments.resize(chain.segments());
  const Vector3d end = place_linear_segments(chain, pose, segments);
  const auto at_clamp = [&](const Triple& v) {
    return Vector3d(triples::turn(v, pose.heading[0], -pose.heading[1]).data());
  };
  const LoadSettings& loads = chain.loads;
  const Vector3d shear = at_clamp(chain.shear()), flow_spin = at_clamp(chain.flow_spin());
  const Vector3d body_force = at_clamp(loads.body_force);
  double height = 0;
  for (const LinearSegment& segment : segments) height += segment.tangent.z();

  // The loads beyond a point, from the tip toward the base.
  Vector3d fixed = at_clamp(loads.tip_force), following = -loads.follower_force * end;
  Vector3d moment = at_clamp(loads.tip_moment);
  tip_force_by_turn = cross_matrix(following);
  for (int j = chain.segments() - 1; j >= 0; --j) {
    const Link& link = chain.links[j];
    LinearSegment& segment = segments[j];
    const Vector3d& t = segment.tangent;
    const Matrix3d tangent_by_turn = -cross_matrix(t);
    // The change of (v · t) t with a turn.
    const auto axial_by_turn = [&](const Vector3d& v) -> Matrix3d {
      return v.dot(t) * tangent_by_turn + t * t.cross(v).transpose();
    };

    const Vector3d flow = shear * (height - t.z() / 2);
    const Vector3d own_fixed = body_force + segment.drag * flow, own_following = -loads.follower_density * t;
    const Vector3d contact = fixed + following + (own_fixed + own_following) / 2;
    segment.tension = contact.dot(t);
    segment.fixed_tension = (fixed + own_fixed / 2).dot(t);
    segment.force_by_shift = -segment.drag * shear * Vector3d::UnitZ().transpose();
    segment.force_by_turn = cross_matrix(own_following) - link.impedance.excess * axial_by_turn(flow);
    segment.moment_by_turn =
        -t * (segment.across * contact).transpose() - link.drag.spin * axial_by_turn(flow_spin);

    moment +=
        t.cross(contact + shear * (link.drag.normal * t.z() / 12)) + t * (link.drag.spin * flow_spin.dot(t));
    segment.load_moment = moment;
    fixed += own_fixed;
    following += own_following;
    height -= t.z();
  }
}

}  // namespace metachron
