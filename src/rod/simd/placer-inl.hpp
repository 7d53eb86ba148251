// The exact kinematics, and the joints' springs, at a guess of the step's end.

#if defined(METACHRON_PLACER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_PLACER_INL
#undef METACHRON_PLACER_INL
#else
#define METACHRON_PLACER_INL
#endif

#include "rod/simd/history-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Walks along a rod, and fills in each segment's work in the frame of the end at which it starts.
template <class Model, Toward toward>
class Placer {
 public:
  using Real = typename Model::Real;
  using Spin = typename Model::Spin;

  HWY_INLINE Placer(const Chain& chain, const StepRule& rule, Rows<Real> pack, const Workspace<Model>& space,
                    const Bdf2<Real>& bdf)
      : history_(chain, pack),
        links_(chain.links.data()),
        space_(space),
        bdf_(bdf),
        extrapolation_(rule, bdf),
        frame_(toward == Toward::tip ? clamp_of<Model>(pack) : typename Model::Frame()) {}

  /// How far the extrapolated state lies beyond BDF2's history.
  HWY_INLINE Spin extrapolated(Index j) const { return extrapolation_.advance(history_, j); }

  /// For the guess that lies `advance` beyond that history.
  HWY_INLINE Turn<Real, Spin> place(Index j, const Spin& advance) {
    Work<Model>& work = space_.work[j];
    const Spin now = history_.rotation(j), past = history_.rotation(j, bdf_.memory);
    sharpest_ = max(sharpest_, dot(now, now));
    const Spin held = Model::elastic_moment(links_[j], past - space_.preferred[j]);
    const Turn<Real, Spin> turn(past + advance, toward);
    if (toward == Toward::base) work.tangent = frame_.tangent();
    const auto joint = frame_.cross(turn);
    work.joint = joint;
    if (toward == Toward::tip) work.tangent = frame_.tangent();
    work.terms.spring = joint.spring(links_[j], bdf_.beta, turn.gain, held);
    return turn;
  }

  /// Of the segment that was placed last.
  HWY_INLINE const typename Model::Frame& frame() const { return frame_; }

  /// The largest c² so far, before the step.
  HWY_INLINE const Real& sharpest() const { return sharpest_; }

 private:
  const History<Model> history_;
  const Link* const links_;
  const Workspace<Model> space_;
  const Bdf2<Real>& bdf_;
  const Extrapolation<Model> extrapolation_;
  typename Model::Frame frame_;
  Real sharpest_ = 0;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
