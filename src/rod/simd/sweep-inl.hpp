// One step of the semi-analytic scheme for a pack of rods.
//
// The kinematics are solved exactly: frames and positions follow from the joints' Cayley vectors p.
// The balance laws are integrated by BDF2 in the form x = x_history + β ẋ, with the geometry taken at the
// extrapolated p. That leaves one linear system for ṗ, symmetric positive definite and chain-shaped,
// which a sweep from tip to base and back solves in O(N).

#if defined(METACHRON_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SWEEP_INL
#undef METACHRON_SWEEP_INL
#else
#define METACHRON_SWEEP_INL
#endif

#include "rod/pack.hpp"
#include "rod/simd/vectors-inl.hpp"
#include "rod/step_rule.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The weights of BDF2 for a step that is `ratio` times the last. A ratio of zero gives backward Euler.
template <class Real>
struct Bdf2 {
  Real step, ratio;
  Real memory;  ///< x_history = x + memory · (x's last change)
  Real beta, over_beta;

  HWY_INLINE Bdf2(const Real& length, const Real& last_length)
      : step(length), ratio(select(last_length > 0, length / last_length, 0)) {
    const Real scale = 1 / (1 + 2 * ratio);
    memory = ratio * ratio * scale;
    beta = step * (1 + ratio) * scale;
    over_beta = 1 / beta;
  }
};

/// What a step would do, lane by lane.
template <class Real>
struct Outcome {
  Real squared_error;   ///< the largest local error of a node's position, if asked for
  Real squared_change;  ///< of all the joints' p together; not finite if anything went wrong
  Real sharpest_joint;  ///< the largest 1 + p²/4
};

template <class Model>
class Sweep {
 public:
  using Real = typename Model::Real;
  using Mask = typename Real::Mask;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;

  /// Once the way back has passed a joint, its response is spent, and the result takes its place in cache.
  struct Result {
    Spin rate;
    Vector velocity;
    Spin momentum;
  };
  struct Work {
    typename Model::Joint joint;
    Vector tangent;
    union {
      typename Model::Response response;
      Spin guessed_spin;
      Result result;
    };
  };

  HWY_INLINE Sweep(const Chain& chain, const StepRule& rule, double* pack, void* workspace)
      : chain_(chain),
        rule_(rule),
        layout_(chain),
        rows_{pack},
        work_(static_cast<Work*>(workspace)),
        body_force_(Model::vector(in_rod_frame(chain.loads.body_force))),
        tip_force_(Model::vector(in_rod_frame(chain.loads.tip_force))),
        tip_moment_(Model::spin(in_rod_frame(chain.loads.tip_moment))),
        shear_(Model::vector(in_rod_frame({chain.shear_rate[0], chain.shear_rate[1], 0}))),
        flow_spin_(Model::spin(in_rod_frame({-chain.shear_rate[1] / 2, chain.shear_rate[0] / 2, 0}))) {}

  /// Solves for the step that ends at `phase` (cycles), and leaves the pack as it is.
  HWY_INLINE Outcome<Real> attempt(const Bdf2<Real>& bdf, const Real& phase) {
    Outcome<Real> outcome;
    set_phase(phase);
    for (int pass = 0; pass <= rule_.corrections; ++pass) {
      outcome.sharpest_joint = pass == 0 ? place_segments<false>(bdf) : place_segments<true>(bdf);
      fold_toward_base(bdf);
      if (rule_.controls_error()) {
        solve_toward_tip<true>(bdf, outcome);
      } else {
        solve_toward_tip<false>(bdf, outcome);
      }
    }
    return outcome;
  }

  /// Makes the last attempt the state of the accepted lanes.
  HWY_NOINLINE void commit(const Bdf2<Real> bdf, const Mask accepted) const {
    const PackLayout layout = layout_;
    const Rows<Real> rows = rows_;
    const Work* work = work_;
    const int segments = chain_.segments();
    const auto replace = [&]<class Value>(int row, const Value& value) HWY_ATTR {
      rows.set(row, select(accepted, value, rows.template get<Value>(row)));
    };
    for (int j = 0; j < segments; ++j) {
      const Spin rate = work[j].result.rate;
      const Spin change = rows.template get<Spin>(layout.cayley_change(j)) * bdf.memory + rate * bdf.beta;
      replace(layout.cayley(j), rows.template get<Spin>(layout.cayley(j)) + change);
      replace(layout.cayley_change(j), change);
      replace(layout.cayley_rate(j), rate);
    }
    const auto record = [&]<class Value>(int row, int change_row, const Value value) HWY_ATTR {
      replace(change_row, value - rows.template get<Value>(row));
      replace(row, value);
    };
    if (chain_.has_mass) {
      for (int j = 0; j < segments; ++j) {
        record(layout.velocity(j), layout.velocity_change(j), work[j].result.velocity);
      }
    }
    if (chain_.has_rotary_inertia) {
      for (int j = 0; j < segments; ++j) {
        record(layout.momentum(j), layout.momentum_change(j), work[j].result.momentum);
      }
    }
  }

 private:
  static HWY_INLINE Vector3<Real> broadcast(const Triple& v) { return {v[0], v[1], v[2]}; }
  static HWY_INLINE Vector no_vector() { return Model::vector({0, 0, 0}); }
  static HWY_INLINE Spin no_spin() { return Model::spin({0, 0, 0}); }

  HWY_INLINE Vector3<Real> in_rod_frame(const Triple& v) const {
    const Real c = rows_.get(PackLayout::direction_cosine), s = rows_.get(PackLayout::direction_sine);
    return {c * v[0] + s * v[1], c * v[1] - s * v[0], v[2]};
  }

  /// The value in `row`, plus `weight` times its last change.
  template <class Value>
  HWY_INLINE Value carried(int row, int change_row, const Real& weight) const {
    return rows_.template get<Value>(row) + rows_.template get<Value>(change_row) * weight;
  }
  HWY_INLINE Spin cayley(int j, const Real& weight) const {
    return carried<Spin>(layout_.cayley(j), layout_.cayley_change(j), weight);
  }
  HWY_INLINE Vector velocity_history(int j, const Real& memory) const {
    return j < 0 ? no_vector() : carried<Vector>(layout_.velocity(j), layout_.velocity_change(j), memory);
  }

  HWY_INLINE void set_phase(const Real& cycles) {
    if (chain_.preferred.harmonics() == 0) return;
    const Real angle = two_pi * (cycles - ceil(cycles - 0.5));
    const Real c = cos(angle), s = sin(angle);
    cosines_[0] = c;
    sines_[0] = s;
    for (int n = 1; n < chain_.preferred.harmonics(); ++n) {
      cosines_[n] = cosines_[n - 1] * c - sines_[n - 1] * s;
      sines_[n] = sines_[n - 1] * c + cosines_[n - 1] * s;
    }
  }

  HWY_INLINE Spin preferred(int j) const {
    const Triple* terms = &chain_.preferred.coefficient(j, 0);
    const int harmonics = chain_.preferred.harmonics();
    Vector3<Real> sum = broadcast(terms[0]);
    if (std::is_same_v<Spin, Real> || chain_.beats_in_plane) {
      for (int n = 0; n < harmonics; ++n) {
        sum.y = sum.y + cosines_[n] * terms[2 * n + 1][1] + sines_[n] * terms[2 * n + 2][1];
      }
    } else {
      for (int n = 0; n < harmonics; ++n) {
        sum = sum + broadcast(terms[2 * n + 1]) * cosines_[n] + broadcast(terms[2 * n + 2]) * sines_[n];
      }
    }
    return Model::spin(sum);
  }

  /// The state at which the geometry is taken: extrapolated, or else where the last solve led.
  template <bool from_last_solve>
  HWY_INLINE Spin guess(int j, const Bdf2<Real>& bdf) const {
    if constexpr (from_last_solve) return cayley(j, bdf.memory) + work_[j].result.rate * bdf.beta;
    return cayley(j, bdf.ratio);
  }

  /// The exact kinematics at the guess. Returns the largest 1 + p²/4.
  template <bool from_last_solve>
  HWY_NOINLINE Real place_segments(const Bdf2<Real> bdf) {
    typename Model::Frame frame;
    const int segments = chain_.segments();
    Real sharpest = 1, height = 0;
    for (int j = 0; j < segments; ++j) {
      const Spin half = guess<from_last_solve>(j, bdf) * 0.5;
      const Real one_plus_square = 1 + dot(half, half);
      work_[j].joint = frame.cross(half, one_plus_square);
      work_[j].tangent = frame.tangent();
      sharpest = max(sharpest, one_plus_square);
      height = height + frame.tangent().z;
    }
    tip_height_ = height;

    // The follower force points along the rod's end, half a segment's turn beyond the last tangent.
    tip_load_ = tip_force_;
    if (chain_.loads.follower_force != 0) {
      const Spin p = guess<from_last_solve>(segments - 1, bdf);
      const Vector& t = frame.tangent();
      const Spin turn = work_[segments - 1].joint.relative_spin(p, p * 0.5);
      tip_load_ = tip_load_ - add_cross(t, turn, t) * chain_.loads.follower_force;
    }

    // The segments' angular velocities if the step were to end on the guess.
    if (rule_.implicit_tension) {
      Spin spin = no_spin();
      for (int j = 0; j < segments; ++j) {
        const Spin p = guess<from_last_solve>(j, bdf);
        const Spin rate = from_last_solve ? work_[j].result.rate
                                          : rows_.template get<Spin>(layout_.cayley_change(j)) *
                                                ((bdf.ratio - bdf.memory) * bdf.over_beta);
        spin = spin + work_[j].joint.relative_spin(p, rate);
        work_[j].guessed_spin = spin;
      }
    }
    return sharpest;
  }

  HWY_NOINLINE void fold_toward_base(const Bdf2<Real>& bdf) {
    typename Model::Outboard outboard{tip_load_, tip_moment_};
    Real height = tip_height_;
    Vector pull = outboard.force;
    for (int j = chain_.segments() - 1; j >= 0; --j) {
      const Link& link = chain_.links[j];
      Work& work = work_[j];
      const Vector& t = work.tangent;
      SegmentImpedance<Real> own{link.drag.normal, link.drag.tangential - link.drag.normal, 0,
                                 link.drag.spin};
      // The force at the far end that has the same moment as the loads.
      Vector lever = outboard.force;

      if (chain_.has_mass) {
        const Real inertia = bdf.over_beta * link.mass;
        const Vector near = velocity_history(j - 1, bdf.memory), far = velocity_history(j, bdf.memory);
        own.normal = own.normal + inertia;
        outboard.force = outboard.force + (near + far) * (0.5 * inertia);
        lever = lever + (near + far * 2) * (inertia * (1.0 / 6));
      }
      if (chain_.has_rotary_inertia) {
        const Real inertia = bdf.over_beta * link.rotary_inertia;
        own.turning = inertia;
        own.spinning = own.spinning + inertia;
        outboard.moment =
            outboard.moment +
            carried<Spin>(layout_.momentum(j), layout_.momentum_change(j), bdf.memory) * inertia;
      }
      if (chain_.has_body_force) {
        outboard.force = outboard.force + body_force_;
        lever = lever + body_force_ * 0.5;
        pull = pull + body_force_;
      }
      if (chain_.loads.follower_density != 0) {
        outboard.force = outboard.force - t * chain_.loads.follower_density;
      }
      if (chain_.has_shear) {
        const Vector per_height = shear_ * link.drag.normal + t * (own.excess * dot(shear_, t));
        const Vector mean = per_height * (height - 0.5 * t.z);
        outboard.force = outboard.force + mean;
        lever = lever + mean * 0.5 + per_height * (t.z * (1.0 / 12));
        outboard.moment = outboard.moment + Model::axial_part(flow_spin_, t) * link.drag.spin;
        pull = pull + mean;
        height = height - t.z;
      }
      if (rule_.implicit_tension) {
        // Tension pulls a segment into line. Taken at the guess alone, it would make long
        // steps unstable, so the turn away from the guess, which is O(Δt²), is resisted implicitly.
        const Spin& spin = work.guessed_spin;
        const Real resistance = bdf.beta * max(dot(pull, t), 0);
        own.turning = own.turning + resistance;
        own.spinning = own.spinning - resistance;
        outboard.moment = outboard.moment + (spin - Model::axial_part(spin, t)) * resistance;
      }

      outboard.moment = add_cross(outboard.moment, t, lever);
      outboard.add_segment(t, own);
      outboard.add_joint(work.joint, bdf.beta * link.bending + link.viscosity,
                         bdf.beta * link.twisting + link.viscosity,
                         Model::elastic_moment(link, cayley(j, bdf.memory) - preferred(j)), work.response);
    }
  }

  /// The local error is a known share of the gap between the step and the parabola through the last two
  /// states and the last rate. It is measured where users see it, in the nodes' positions.
  template <bool estimate_error>
  HWY_NOINLINE void solve_toward_tip(const Bdf2<Real>& bdf, Outcome<Real>& outcome) {
    const Real change_weight = (bdf.memory + bdf.ratio * bdf.ratio) * bdf.over_beta;
    const Real rate_weight = 1 + 2 * bdf.ratio;
    Vector velocity = no_vector(), position_gap = no_vector();
    Spin spin = no_spin(), angle_gap = no_spin();
    Real squared_rate = 0, squared_gap = 0;
    const int segments = chain_.segments();
    const bool has_mass = chain_.has_mass, has_rotary_inertia = chain_.has_rotary_inertia;
    for (int j = 0; j < segments; ++j) {
      Work& work = work_[j];
      const Spin relative = work.response.relative_spin(velocity, spin);
      const Spin rate = work.joint.rate(relative);
      spin = spin + relative;
      velocity = add_cross(velocity, spin, work.tangent);
      squared_rate = squared_rate + dot(rate, rate);
      if constexpr (estimate_error) {
        angle_gap = work.joint.add_rotation(
            angle_gap, rate + rows_.template get<Spin>(layout_.cayley_change(j)) * change_weight -
                           rows_.template get<Spin>(layout_.cayley_rate(j)) * rate_weight);
        position_gap = add_cross(position_gap, angle_gap, work.tangent);
        squared_gap = max(squared_gap, dot(position_gap, position_gap));
      }
      work.result.rate = rate;
      if (has_mass) work.result.velocity = velocity;
      if (has_rotary_inertia) work.result.momentum = spin + Model::axial_part(spin, work.tangent);
    }
    const Real share = bdf.beta * (1 + bdf.ratio) / (2 + 3 * bdf.ratio);
    outcome.squared_error = squared_gap * share * share;
    outcome.squared_change = squared_rate * bdf.beta * bdf.beta;
  }

  const Chain& chain_;
  const StepRule& rule_;
  const PackLayout layout_;
  const Rows<Real> rows_;
  Work* const work_;
  const Vector body_force_, tip_force_;
  const Spin tip_moment_;
  const Vector shear_;
  const Spin flow_spin_;
  Real tip_height_;
  Vector tip_load_;
  Real cosines_[CurvatureSeries::most_harmonics], sines_[CurvatureSeries::most_harmonics];
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
