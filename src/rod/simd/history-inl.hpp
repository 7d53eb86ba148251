// BDF2 with variable steps, on the histories in a pack.

#if defined(METACHRON_HISTORY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_HISTORY_INL
#undef METACHRON_HISTORY_INL
#else
#define METACHRON_HISTORY_INL
#endif

#include "rod/newton.hpp"
#include "rod/simd/own-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The weights of BDF2 for a step that is `ratio` times the last. A ratio of zero gives backward Euler.
template <class Real>
struct Bdf2 {
  Real step, ratio;
  Real memory;  ///< x_history = x + memory · (x's last change)
  Real beta, over_beta;

  HWY_INLINE Bdf2(const Real& length, const Real& last_length)
      : step(length), ratio(select(last_length > 0, length * reciprocal(last_length), 0)) {
    const Real scale = reciprocal(1 + 2 * ratio);
    memory = ratio * ratio * scale;
    beta = step * (1 + ratio) * scale;
    over_beta = reciprocal(beta);
  }
};

struct AllLanes {};

/// Reads and writes a pack's histories. The kernels' loops each make their own, since the compiler must
/// assume that a vector store changes whatever they would read through a pointer.
template <class Model>
struct History {
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;

  Rows<Real> rows;
  PackLayout layout;

  HWY_INLINE History(const Chain& chain, Rows<Real> pack) : rows(pack), layout(chain, Model::model) {}

  HWY_INLINE Spin rotation(Index j) const { return rows.template get<Spin>(layout.rotation(j)); }
  HWY_INLINE Spin rotation_change(Index j) const {
    return rows.template get<Spin>(layout.rotation_change(j));
  }
  HWY_INLINE Spin rotation_rate(Index j) const { return rows.template get<Spin>(layout.rotation_rate(j)); }

  // Each value, plus `weight` times its last change.
  HWY_INLINE Spin rotation(Index j, const Real& weight) const {
    return rotation(j) + rotation_change(j) * weight;
  }
  HWY_INLINE Vector velocity(Index j, const Real& weight) const {
    return rows.template get<Vector>(layout.velocity(j)) +
           rows.template get<Vector>(layout.velocity_change(j)) * weight;
  }
  HWY_INLINE Spin momentum(Index j, const Real& weight) const {
    return rows.template get<Spin>(layout.momentum(j)) +
           rows.template get<Spin>(layout.momentum_change(j)) * weight;
  }

  // Only for a base that moves.
  HWY_INLINE Vector3<Real> of_base(BaseLayout::Row row) const {
    return rows.template get<Vector3<Real>>(layout.base() + row);
  }
  HWY_INLINE BaseMotion<Model> base_motion() const {
    return {Model::vector(of_base(BaseLayout::velocity)), Model::spin(of_base(BaseLayout::spin))};
  }
  HWY_INLINE Vector base_velocity(const Real& weight) const {
    return Model::vector(of_base(BaseLayout::velocity) + of_base(BaseLayout::velocity_change) * weight);
  }

  template <class Value>
  HWY_INLINE void replace(const typename Real::Mask& where, Index row, const Value& value) const {
    rows.set(row, select(where, value, rows.template get<Value>(row)));
  }
  template <class Value>
  HWY_INLINE void replace(AllLanes /*where*/, Index row, const Value& value) const {
    rows.set(row, value);
  }
  template <class Where, class Value>
  HWY_INLINE void record(const Where& where, Index row, Index change_row, const Value value) const {
    replace(where, change_row, value - rows.template get<Value>(row));
    replace(where, row, value);
  }
};

/// At the end of the last step.
template <class Model>
HWY_INLINE BaseMotion<Model> last_base_motion(const Chain& chain, const History<Model>& history) {
  return chain.base_moves() ? history.base_motion() : BaseMotion<Model>::none();
}

/// Guesses where the joints will be at the step's end: on the line through the last two states, or on the
/// parabola that also has the last rate.
template <class Model>
struct Extrapolation {
  using Real = typename Model::Real;

  bool is_parabola;
  Real of_change, of_rate;

  HWY_INLINE Extrapolation(const StepRule& rule, const Bdf2<Real>& bdf)
      : is_parabola(rule.curved_guess),
        of_change(is_parabola ? 0 - bdf.memory - bdf.ratio * bdf.ratio : bdf.ratio - bdf.memory),
        of_rate(select(bdf.ratio > 0, bdf.step * (1 + bdf.ratio), 0)) {}

  /// How far that lies beyond BDF2's history.
  template <class Value>
  HWY_INLINE Value advance(const Value& change, const Value& rate) const {
    return is_parabola ? change * of_change + rate * of_rate : change * of_change;
  }
  HWY_INLINE typename Model::Spin advance(const History<Model>& history, Index j) const {
    const typename Model::Spin line = history.rotation_change(j) * of_change;
    return is_parabola ? line + history.rotation_rate(j) * of_rate : line;
  }
};

/// What the passes of one step hand on, for a joint and its segment. Each pass writes over what it has
/// used up, since the whole rod's work should stay close to the first-level cache.
template <class Model>
struct Work {
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;

  struct Terms {
    typename Model::Spring spring;
    Spin guessed_spin;  ///< with implicit tension: the segment's, if the step were to end on the guess
  };
  struct Result {
    Spin rate;
    Vector velocity;
    Spin momentum;
  };

  typename Model::Joint joint;
  Vector tangent;
  union {
    Terms terms;
    typename Model::Response response;
    Result result;
  };
};

/// The same for a segment's sliding, if it has motors. That feels the torque `torque` − `impedance` γ̇.
template <class Model>
struct SlidingWork {
  typename Model::Real impedance, torque;
  typename Model::Real last_speed;    ///< ζ γ̇ before the step
  typename Model::Spin from_sliding;  ///< the segment's spin falls by this times the ρ of sliding-inl.hpp
};

/// A segment's midpoint, relative to the root, and its motion. Only terms that are not simple need it.
template <class Model>
struct Pose {
  typename Model::Vector position, normal, velocity;
  typename Model::Spin spin;
};

/// Finds the poses from the base toward the tip.
template <class Model>
struct PoseWalk {
  using Vector = typename Model::Vector;

  Vector node = Model::vector({0, 0, 0}), node_velocity;
  typename Model::Spin spin;

  HWY_INLINE explicit PoseWalk(const BaseMotion<Model>& base)
      : node_velocity(base.velocity), spin(base.spin) {}

  /// `frame` has just crossed the joint, which turns at `own_spin`.
  HWY_INLINE Pose<Model> next(const typename Model::Frame& frame, const typename Model::Joint& joint,
                              const typename Model::Spin& own_spin) {
    const Vector near = node, near_velocity = node_velocity;
    spin = joint.add_in_world(spin, own_spin);
    node = node + frame.tangent();
    node_velocity = add_cross(node_velocity, spin, frame.tangent());
    return {(near + node) * 0.5, frame.normal(), (near_velocity + node_velocity) * 0.5, spin};
  }
};

/// The scratch memory of one step.
template <class Model>
struct Workspace {
  using Spin = typename Model::Spin;
  static constexpr std::size_t bytes_per_joint =
      sizeof(Work<Model>) + sizeof(Pose<Model>) + (2 + NewtonLayout::entries) * sizeof(Spin);

  Spin* preferred;
  Work<Model>* work;
  Pose<Model>* poses;  ///< at the guess
  Spin* slopes;        ///< of the preferred rotations by the phase
  double* newton_table;
  double *load_table, *curvature_table;  ///< of the formulas

  HWY_INLINE Workspace(const Chain& chain, void* memory)
      : preferred(static_cast<Spin*>(memory)),
        work(static_cast<Work<Model>*>(static_cast<void*>(preferred + chain.beat.joints()))),
        poses(static_cast<Pose<Model>*>(static_cast<void*>(work + chain.segments()))),
        slopes(static_cast<Spin*>(static_cast<void*>(poses + chain.segments()))),
        newton_table(static_cast<double*>(static_cast<void*>(slopes + chain.beat.joints()))),
        load_table(static_cast<double*>(memory) + bytes_per_joint * chain.beat.joints() / sizeof(double)),
        curvature_table(load_table + chain.loads.formulas.rows() * Model::Real::width) {}

  /// A rod with motors takes no Newton steps, and has no slopes.
  HWY_INLINE SlidingWork<Model>* sliding() const {
    static_assert(sizeof(SlidingWork<Model>) <= (1 + NewtonLayout::entries) * sizeof(Spin));
    return static_cast<SlidingWork<Model>*>(static_cast<void*>(slopes));
  }
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
