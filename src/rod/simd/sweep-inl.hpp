// One step of the semi-analytic scheme for a pack of rods.
//
// Segment j has unit length, the tangent t, the spin ω, and the velocities v and v + ω × t at its ends. The
// joint at its near end has the rotation c, the preferred rotation c°, and the axes G (spatial-inl.hpp):
//
//   kinematics   ċ = Gᵀ (ω_j − ω_{j−1}),  and frames and positions follow exactly from the c
//   joint        m_j = G (B (c − c°) + η ċ)
//   force        n_j − n_{j+1} = ∫ (f − Z v − ρA v̇) ds
//   moment       m_j − m_{j+1} = t × n_{j+1} + ∫ s t × (f − Z v − ρA v̇) ds + l − ζ_spin (ω · t) t − d(ρI
//   ω)/dt
//
// Here n_j and m_j are what the rod beyond the joint exerts on the rest, B and η the joint's stiffness and
// viscosity, Z the local drag, and f and l the terms' force and torque. A clamp has v = ω = 0, unless
// it moves (base-inl.hpp).
//
// BDF2 writes each of c, v and ρI ω as y = y_history + β ẏ. With the geometry taken at a guess, the
// extrapolated c, that leaves one linear system for ċ, which is symmetric, positive definite and
// chain-shaped. Featherstone's articulated-body algorithm solves it in O(N). The stages of a step are:
//
//   place       base to tip: the frames, and the joints' springs
//   add terms   tip to base: each segment's balance, then the elimination of its spin. What is left at the
//               base is the rod's load on it, and its impedance
//   solve       base to tip: the spins, the rates, the error, and what the rod does to the fluid
//   commit      the histories and the totals of the lanes whose step is accepted
//
// Motors add a torque on the sliding between the filaments (motors-inl.hpp), whose rate then passes along the
// chain too (sliding-inl.hpp).

#if defined(METACHRON_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SWEEP_INL
#undef METACHRON_SWEEP_INL
#else
#define METACHRON_SWEEP_INL
#endif

#include "rod/simd/balance-inl.hpp"
#include "rod/simd/base_load-inl.hpp"
#include "rod/simd/beat-inl.hpp"
#include "rod/simd/factors-inl.hpp"
#include "rod/simd/motors-inl.hpp"
#include "rod/simd/newton-inl.hpp"
#include "rod/simd/placer-inl.hpp"
#include "rod/simd/sliding-inl.hpp"
#include "rod/simd/totals-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class Model, class LoadKinds>
class Sweep {
 public:
  using Real = typename Model::Real;
  using Mask = typename Real::Mask;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;

  HWY_INLINE Sweep(const Chain& chain, const StepRule& rule, double* pack, const Coupling& coupling,
                   void* workspace)
      : chain_(chain),
        rule_(rule),
        pack_{pack},
        exchange_(chain, {pack}, coupling),
        factors_(chain, {pack}, coupling.factors),
        corrects_(coupling.corrects),
        stops_at_base_(coupling.stops_at_base),
        space_(chain, workspace),
        along_(along_rod(chain, exchange_.is_used())),
        needs_poses_(!chain.loads.are_simple || coupling.uses.forces || chain.loads.formulas.uses(of_point)),
        gauging_(gauging_of(chain, coupling.uses.flow)),
        beat_(chain, {pack}, space_.curvature_table),
        motion_(chain, rule, {pack}),
        axes_({pack}) {
    beat_.write_constants(space_.preferred);
  }

  /// Solves for the step that ends at `time`, and leaves the pack as it is. Only the `active` lanes count.
  HWY_INLINE Outcome<Real> attempt(const Bdf2<Real>& bdf, const Real& time, const Mask& active) {
    const Rows<Real> rows = pack_;
    time_ = time;
    active_ = active;
    if (!chain_.curvature.is_empty()) note_fault(0 - beat_.set_time(time));
    lead_change_ = rows.get(PackLayout::lead_change) * bdf.ratio;
    const Real phase = rows.get(PackLayout::frequency) * time + rows.get(PackLayout::phase_offset) +
                       (rows.get(PackLayout::lead) + lead_change_);
    beat_.set_phase(phase);
    if (chain_.motor_friction > 0) find_phase(bdf, phase);
    beat_.write_beating(space_.preferred);
    const Real squared_speed = chain_.motors ? motors(bdf).add_torques(space_) : 0;
    Outcome<Real> outcome;
    if (stops_at_base_) {
      chain_.motors ? fold<true>(bdf, corrects_) : fold<false>(bdf, corrects_);
      return {0, 0, 0};
    }
    // Coupled rods are corrected all together, by further attempts.
    const int corrections = exchange_.is_used() ? 0 : rule_.corrections;
    const Mask long_step =
        active & (bdf.step > LaneRule<Real>{rule_, rows}.template get<&StepRule::newton_step>());
    const bool needs_newton = long_step.any();
    for (int pass = 0; pass <= corrections; ++pass) {
      const bool from_last_solve = pass > 0 || corrects_;
      if (pass > 0 && rule_.own_row > 0) undo_correction(bdf);
      if (needs_newton) note_guess(bdf, from_last_solve);
      solve(bdf, from_last_solve, outcome);
      // Other rods meet the motion of the symmetric system, whose factors they have.
      if (exchange_.is_used()) exchange_.report(space_, base_motion_.velocity);
      if (gauging_ == Gauging::afterwards) rates_ = find_rates(bdf);
      if (!needs_newton) continue;
      newton().correct(bdf, time, long_step, outcome);
      if (chain_.totals.entries > 0 && !exchange_.uses().flow) rates_.replace(long_step, find_rates(bdf));
    }
    if (chain_.base == RodBase::carried) rates_.power = rates_.power + exchange_.body_power();
    if (motion_.is_needed())
      outcome.squared_error =
          outcome.squared_error / motion_.squared_share(space_.work, outcome.sharpest_joint, base_motion_);
    if (chain_.motors && rule_.controls_error()) {
      // As an error of fourth order, which the controller meets in one step.
      const Real coarseness = motors(bdf).coarseness(squared_speed), square = coarseness * coarseness;
      const Real error = square * square * rule_.error_per_step;
      outcome.squared_error =
          select(outcome.squared_error < error * error, error * error, outcome.squared_error);
    }
    return outcome;
  }

  /// Fills in the nodes that `coupling` wants of the last attempt.
  HWY_INLINE void report_nodes(const Bdf2<Real>& bdf, const Coupling& coupling) const {
    const History<Model> history(chain_, pack_);
    Vector3<Real> way{0, 0, 0};
    auto clamp =
        chain_.base_moves() ? base().clamp() : pack_.template get<Quaternion<Real>>(PackLayout::clamp);
    if (coupling.wants_start)
      exchange_.report_nodes(ExchangeLayout::start_node, way, clamp,
                             [&](Index j) METACHRON_LAMBDA { return history.rotation(j); });
    if (!coupling.wants_end) return;
    if (chain_.base_moves()) {
      way = base().shift(bdf, base_motion_);
      clamp = turned(clamp, base().turn(bdf, base_motion_));
      exchange_.report_way(ExchangeLayout::way_to_end, way);
    }
    exchange_.report_nodes(ExchangeLayout::end_node, way, clamp, [&](Index j) METACHRON_LAMBDA {
      return history.rotation(j, bdf.memory) + space_.work[j].result.rate * bdf.beta;
    });
  }

  /// Makes the last attempt the state of the accepted lanes, which are on their way to `target`.
  HWY_INLINE void commit(const Bdf2<Real>& bdf, const Mask& accepted, double target) const {
    if (chain_.has_inertia()) {
      const Mask arrived = accepted & !(time_ < target);
      if (arrived.any()) keep_inertia<Model>(chain_, pack_, space_.work, bdf, base_motion_.velocity, arrived);
    }
    if (motion_.is_needed()) motion_.commit(accepted);
    if ((!accepted).any()) {
      commit_where(bdf, accepted);
      if (chain_.motors) motors(bdf).commit(accepted);
    } else {
      commit_where(bdf, AllLanes{});
      if (chain_.motors) motors(bdf).commit(AllLanes{});
    }
    if (chain_.base_moves()) base().commit(bdf, base_motion_, accepted);
    if (chain_.loads.state_size > 0)
      Loads<Model, LoadKinds>(chain_, pack_, space_.load_table).commit(bdf, accepted);
    if (chain_.totals.entries > 0) TotalsKeeper<Model>(chain_, pack_, bdf, accepted).add(rates_, exchange_);
  }

 private:
  HWY_INLINE MovingBase<Model> base() const { return {chain_, pack_}; }
  HWY_INLINE NewtonCorrector<Model> newton() const { return {chain_, rule_, pack_, space_}; }
  HWY_INLINE MotorTeams<Model> motors(const Bdf2<Real>& bdf) const { return {chain_, pack_, bdf}; }

  HWY_INLINE Rates<Real> find_rates(const Bdf2<Real>& bdf) const {
    return rates_in_flow<Model, LoadKinds>(chain_, pack_, space_, exchange_, axes_, bdf, time_,
                                           base_motion_.velocity);
  }

  HWY_INLINE void note_fault(const Real& fault) const {
    const Mask faulty = active_ & (fault * fault > 0);
    if (!faulty.any()) return;
    const History<Model> history(chain_, pack_);
    history.replace(faulty, PackLayout::formula_fault, fault);
    history.replace(faulty, PackLayout::fault_time, time_);
  }

  /// Lanes whose own rule has no corrections start from the extrapolated state again.
  HWY_NOINLINE void undo_correction(const Bdf2<Real>& bdf) {
    const History<Model> history(chain_, pack_);
    const Mask corrects = pack_.get(rule_.own_row + own_corrections) > 0;
    for (Index j = 0; j < chain_.segments(); ++j) {
      Spin& rate = space_.work[j].result.rate;
      rate = select(corrects, rate, history.rotation_change(j) * ((bdf.ratio - bdf.memory) * bdf.over_beta));
    }
    if (!chain_.base_moves()) return;
    const BaseMotion<Model> first = base().extrapolated(rule_, bdf);
    base_motion_ = {Model::vector(select(corrects, Model::in_space(base_motion_.velocity),
                                         Model::in_space(first.velocity))),
                    select(corrects, base_motion_.spin, first.spin)};
  }

  HWY_NOINLINE void note_guess(const Bdf2<Real>& bdf, bool from_last_solve) const {
    for (Index j = 0; corrects_ && j < chain_.segments(); ++j) space_.work[j].result.rate = exchange_.rate(j);
    newton().note_guess(bdf, from_last_solve);
  }

  /// From the tip, where the attempt ended, to the base, where the next will start.
  template <class Where>
  HWY_NOINLINE void commit_where(const Bdf2<Real>& bdf, const Where accepted) const {
    const History<Model> history(chain_, pack_);
    const PackLayout& layout = history.layout;
    const Work<Model>* work = space_.work;
    const Real memory = bdf.memory, beta = bdf.beta;
    const bool has_mass = chain_.has_mass, has_rotary_inertia = chain_.has_rotary_inertia;
    for (Index j = chain_.segments() - 1; j >= 0; --j) {
      const auto& result = work[j].result;
      const Spin rate = result.rate;
      const Spin change = history.rotation_change(j) * memory + rate * beta;
      history.replace(accepted, layout.rotation(j), history.rotation(j) + change);
      history.replace(accepted, layout.rotation_change(j), change);
      history.replace(accepted, layout.rotation_rate(j), rate);
      if (has_mass) history.record(accepted, layout.velocity(j), layout.velocity_change(j), result.velocity);
      if (has_rotary_inertia)
        history.record(accepted, layout.momentum(j), layout.momentum_change(j), result.momentum);
    }
    history.replace(accepted, PackLayout::lead, history.rows.get(PackLayout::lead) + lead_change_);
    history.replace(accepted, PackLayout::lead_change, lead_change_);
  }

  static HWY_INLINE Vector no_vector() { return Model::vector({0, 0, 0}); }
  static HWY_INLINE Spin no_spin() { return Model::spin({0, 0, 0}); }

  HWY_INLINE void solve(const Bdf2<Real>& bdf, bool from_last_solve, Outcome<Real>& outcome) {
    chain_.motors ? solve<true>(bdf, from_last_solve, outcome) : solve<false>(bdf, from_last_solve, outcome);
  }

  /// Places the segments, and adds their terms. Returns the largest c².
  template <bool slides>
  HWY_INLINE Real fold(const Bdf2<Real>& bdf, bool from_last_solve) {
    const bool unequal = chain_.own.any;
    if (along_ == Along::drag && !from_last_solve)
      return unequal ? place_and_add_drag<true, slides>(bdf) : place_and_add_drag<false, slides>(bdf);
    if (chain_.base_moves()) place_base(bdf, from_last_solve);
    const Real sharpest =
        needs_poses_ ? place<true>(bdf, from_last_solve) : place<false>(bdf, from_last_solve);
    if (along_ == Along::mass && !slides) {
      unequal ? add_terms<Along::mass, true>(bdf) : add_terms<Along::mass, false>(bdf);
    } else if (along_ == Along::simple && !slides) {
      unequal ? add_terms<Along::simple, true>(bdf) : add_terms<Along::simple, false>(bdf);
    } else {
      unequal ? add_terms<Along::anything, true, slides>(bdf)
              : add_terms<Along::anything, false, slides>(bdf);
    }
    return sharpest;
  }

  /// Leaves the guess in `base_motion_`.
  HWY_NOINLINE void place_base(const Bdf2<Real>& bdf, bool from_last_solve) {
    if (!from_last_solve) base_motion_ = base().extrapolated(rule_, bdf);
    if (corrects_) base_motion_ = exchange_.base_motion(ExchangeLayout::base_rate);
    base().place(bdf, base_motion_);
    if (!exchange_.is_used()) return;
    exchange_.report_start(base().root());
    exchange_.report_way(ExchangeLayout::way_to_guess, base().shift(bdf, base_motion_));
  }

  /// Takes the whole rod as its base sees it, and finds how that moves.
  HWY_NOINLINE void reach_base(const Bdf2<Real>& bdf, BodyInSpace<Real> rod) {
    if (chain_.base_moves() && exchange_.uses().nodes)
      rod.force = rod.force + Model::in_space(exchange_.base_force());
    if (exchange_.wants_base()) exchange_.report_base(rod);
    if (chain_.base == RodBase::carried) {
      base_motion_ = exchange_.base_motion(ExchangeLayout::base_motion);
    } else if (chain_.base_moves()) {
      base_motion_ = base().balance(rod, bdf.beta);
      if (exchange_.is_used()) exchange_.report_base_motion(base_motion_);
    }
  }

  template <bool slides>
  HWY_INLINE void solve(const Bdf2<Real>& bdf, bool from_last_solve, Outcome<Real>& outcome) {
    outcome.sharpest_joint = fold<slides>(bdf, from_last_solve);
    rule_.estimates_error() ? solve_and_gauge<true, slides>(bdf, outcome)
                            : solve_and_gauge<false, slides>(bdf, outcome);
  }

  template <bool estimate_error, bool slides>
  HWY_INLINE void solve_and_gauge(const Bdf2<Real>& bdf, Outcome<Real>& outcome) {
    if (gauging_ == Gauging::still)
      return solve_toward_tip<estimate_error, slides, Gauging::still>(bdf, outcome);
    if (gauging_ == Gauging::sheared)
      return solve_toward_tip<estimate_error, slides, Gauging::sheared>(bdf, outcome);
    solve_toward_tip<estimate_error, slides, Gauging::none>(bdf, outcome);
  }

  HWY_INLINE Vector shear(const Bdf2<Real>& bdf) const {
    const LaneLink<Real> link = link_of<Model>(chain_, pack_, 0);
    return Model::vector(Loads<Model, LoadKinds>(chain_, pack_, space_.load_table)
                             .flow_at({0, link, space_.work[0].tangent, 1, space_.poses[0], bdf, time_})
                             .velocity);
  }

  /// The motor's law γ (φ̇ − 2π f) = −∂E/∂φ is stiff, so the phase is an unknown of the step. With the beat
  /// linearised about the extrapolated phase, the load is linear in the shift, and two solves fix the line.
  HWY_NOINLINE void find_phase(const Bdf2<Real>& bdf, const Real& phase) {
    Beat<Model> slope(chain_, pack_, space_.curvature_table);
    slope.set_phase(phase);
    slope.differentiate();
    slope.write_constants(space_.slopes);
    slope.write_beating(space_.slopes);
    const History<Model> history(chain_, pack_);
    Real torque[2];
    Outcome<Real> unused;
    for (int shift = 0; shift < 2; ++shift) {
      beat_.set_phase(phase);
      beat_.shift(slope, shift);
      beat_.write_beating(space_.preferred);
      solve(bdf, corrects_, unused);
      if (factors_.are_wanted() && shift == 0) factors_.begin_phase(space_.work, base_motion_.velocity);
      torque[shift] = 0;
      for (int j = 0; j < chain_.segments(); ++j) {
        const Spin strain =
            history.rotation(j, bdf.memory) + space_.work[j].result.rate * bdf.beta - space_.preferred[j];
        torque[shift] = torque[shift] + dot(Model::elastic_moment(chain_.links[j], strain), space_.slopes[j]);
      }
    }
    const Real last_change = pack_.get(PackLayout::lead_change);
    const Real friction = bdf.over_beta * pack_.get(PackLayout::per_moment_unit) * chain_.motor_friction;
    const Real stiffness = friction + torque[0] - torque[1];
    const Real shift = (torque[0] - friction * two_pi * (bdf.ratio - bdf.memory) * last_change) / stiffness;
    if (factors_.are_wanted()) factors_.end_phase(space_.work, base_motion_.velocity, bdf.beta / stiffness);
    lead_change_ = last_change * bdf.ratio + shift * (1 / two_pi);
    beat_.set_phase(phase);
    beat_.shift(slope, shift);
  }

  /// Places the segments from the clamp, at the extrapolated state or where the last solve led.
  template <bool with_poses>
  HWY_NOINLINE Real place(const Bdf2<Real>& bdf, bool from_last_solve) {
    Placer<Model, Toward::tip> placer(chain_, rule_, pack_, space_, bdf);
    Work<Model>* work = space_.work;
    const Index last = chain_.segments() - 1;
    const bool implicit_tension = rule_.implicit_tension;
    PoseWalk<Model> walk(base_motion_);
    Vector reach = no_vector();
    Spin spin = base_motion_.spin, end_turn = no_spin();
    for (Index j = 0; j <= last; ++j) {
      if (corrects_) work[j].result.rate = exchange_.rate(j);
      const Spin advance = from_last_solve ? work[j].result.rate * bdf.beta : placer.extrapolated(j);
      const auto turn = placer.place(j, advance);
      reach = reach + work[j].tangent;
      if (with_poses)
        space_.poses[j] = walk.next(placer.frame(), work[j].joint, turn.own_spin(advance * bdf.over_beta));
      if (implicit_tension) {
        spin = work[j].joint.add_in_world(spin, turn.own_spin(advance * bdf.over_beta));
        work[j].terms.guessed_spin = spin;
      }
      if (j == last) end_turn = work[j].joint.add_in_world(end_turn, turn.own_spin(turn.quarter * 2));
    }
    axes_ = SolveAxes<Model>(pack_);
    const Real height = add_dot(axes_.base_height, reach, axes_.vertical);
    tip_ = {height, no_vector(), no_spin()};
    if (chain_.loads.any) {
      // The rod's end lies half a joint's turn beyond the last segment.
      const Vector tangent = add_cross(work[last].tangent, end_turn, work[last].tangent);
      const Vector normal = placer.frame().normal();
      const Pose<Model> end{walk.node, add_cross(normal, end_turn, normal), walk.node_velocity, walk.spin};
      if (const FormulaTable& formulas = chain_.loads.formulas; !formulas.is_empty())
        note_fault(work_out<Model>(formulas, last + 1, pack_, time_, space_.load_table, 0.5, space_.poses,
                                   &end.position));
      const LaneLink<Real> link = link_of<Model>(chain_, pack_, last);
      Loads<Model, LoadKinds>(chain_, pack_, space_.load_table)
          .add_at_tip({last, link, tangent, height, end, bdf, time_}, tip_.force, tip_.moment);
    }
    return placer.sharpest();
  }

  template <Along along, bool unequal, bool slides = false>
  HWY_NOINLINE void add_terms(const Bdf2<Real>& bdf) {
    typename Model::ArticulatedBody body(tip_.force, tip_.moment);
    Balance<Model, LoadKinds, along> balance(chain_, rule_, pack_, space_.load_table, exchange_, bdf, time_,
                                             tip_);
    const Links<Model, unequal> links(chain_, pack_);
    Work<Model>* work = space_.work;
    const Pose<Model>* poses = space_.poses;
    SlidingBody<Model, slides> sliding(space_);
    for (Index j = chain_.segments() - 1; j >= 0; --j) {
      balance.add_segment(j, links[j], work[j], poses[j], body);
      const Spin inverse = sliding.add_joint(j, body, work[j], [] {});
      if (along == Along::anything && factors_.are_wanted()) factors_.write_joint(j, work[j], inverse);
      if (slides && factors_.are_wanted()) factors_.write_sliding(j, work[j], space_.sliding()[j]);
    }
    if (chain_.base_moves() || exchange_.wants_base()) reach_base(bdf, body.in_space());
  }

  /// A rod on which only the drag of still fluid acts knows no direction in space, so the frame of its tip
  /// serves as well as that of its clamp. Then one pass does both, and places the next segment while it waits
  /// for a division.
  template <bool unequal, bool slides>
  HWY_NOINLINE Real place_and_add_drag(const Bdf2<Real>& bdf) {
    Placer<Model, Toward::base> placer(chain_, rule_, pack_, space_, bdf);
    typename Model::ArticulatedBody body(no_vector(), no_spin());
    SlidingBody<Model, slides> sliding(space_);
    const Links<Model, unequal> links(chain_, pack_);
    Work<Model>* work = space_.work;
    const Index last = chain_.segments() - 1;
    const auto place_one = [&](Index j) METACHRON_LAMBDA { placer.place(j, placer.extrapolated(j)); };
    place_one(last);
    const auto fold_one = [&](Index j, auto overlapped) METACHRON_LAMBDA {
      const Vector tangent = work[j].tangent;
      body.moment = add_cross(body.moment, tangent, body.force);
      body.add_segment(tangent, links[j].impedance);
      sliding.add_joint(j, body, work[j], overlapped);
    };
    for (Index j = last; j > 0; --j) fold_one(j, [&]() METACHRON_LAMBDA { place_one(j - 1); });
    fold_one(0, [] {});
    axes_ = SolveAxes<Model>(pack_, placer.frame());
    return placer.sharpest();
  }

  template <bool estimate_error, bool slides, Gauging gauging>
  HWY_NOINLINE void solve_toward_tip(const Bdf2<Real>& bdf, Outcome<Real>& outcome) {
    ErrorGauge<Model> error(chain_, rule_, pack_, bdf);
    const SolveAxes<Model> axes = axes_;
    constexpr bool gauges = gauging != Gauging::none, sheared = gauging == Gauging::sheared;
    DragGauge<Model, sheared> drag(axes, sheared ? shear(bdf) : no_vector());
    const bool gauges_later = gauging_ == Gauging::afterwards;
    const Links<Model, false> links(chain_, pack_);
    const Links<Model, true> own_links(chain_, pack_);
    Vector velocity = base_motion_.velocity;
    Spin spin = base_motion_.spin;
    if (estimate_error && chain_.base_moves()) error.add_base(base_motion_, chain_.segments());
    Real squared_rate = 0;
    const int segments = chain_.segments();
    const bool keep_velocity = chain_.has_mass || exchange_.is_used() || gauges_later;
    const bool keep_momentum =
        chain_.has_rotary_inertia || (gauges_later && Model::model == RodModel::spatial);
    const bool unequal = chain_.own.any;
    Work<Model>* work = space_.work;
    const SlidingWork<Model>* sliding = space_.sliding();
    Real sliding_rate = 0, per_speed = 0, may_slip = 0;
    if constexpr (slides && estimate_error) {
      per_speed = motors(bdf).per_speed();
      may_slip = motors(bdf).may_beat();
    }
    for (Index j = 0; j < segments; ++j, ++work) {
      const Spin parent_spin = spin;
      spin = work->response.spin(velocity, parent_spin);
      if constexpr (slides)
        spin = spin - sliding[j].from_sliding * (sliding_rate - dot(work->joint.sliding_axis(), parent_spin));
      const Spin rate = work->joint.rate(spin - parent_spin);
      if constexpr (slides) sliding_rate = sliding_rate + Model::sliding_part(rate);
      const Vector near_velocity = velocity;
      velocity = add_cross(velocity, spin, work->tangent);
      if constexpr (gauges)
        drag.add(unequal ? own_links[j] : links[j], work->tangent, near_velocity, velocity, spin);
      squared_rate = add_dot(squared_rate, rate, rate);
      if constexpr (estimate_error && slides) {
        const Real speed = sliding_rate * per_speed, last = sliding[j].last_speed;
        error.add_sliding(j, *work, rate, max(speed * speed, last * last) * may_slip);
      } else if constexpr (estimate_error) {
        error.add(j, *work, rate);
      }
      work->result.rate = rate;
      if (keep_velocity) work->result.velocity = velocity;
      if (keep_momentum) work->result.momentum = spin + Model::axial_part(spin, work->tangent);
    }
    if constexpr (gauges) rates_ = drag.rates();
    outcome.squared_error =
        estimate_error ? error.squared_error(spin) : dot(spin, spin) * bdf.step * bdf.step;
    outcome.squared_change = squared_rate * bdf.beta * bdf.beta;
  }

  const Chain& chain_;
  const StepRule& rule_;
  const Rows<Real> pack_;
  const Exchange<Model> exchange_;
  const FactorWriter<Model> factors_;
  const bool corrects_, stops_at_base_;
  const Workspace<Model> space_;
  const Along along_;
  const bool needs_poses_;
  const Gauging gauging_;
  Beat<Model> beat_;
  MotionGauge<Model> motion_;
  Real time_, lead_change_;
  Mask active_;
  Tip<Model> tip_;
  SolveAxes<Model> axes_;
  Rates<Real> rates_;
  BaseMotion<Model> base_motion_ = BaseMotion<Model>::none();
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
