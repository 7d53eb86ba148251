// Hands the lanes whose step is long to rod/newton.hpp, and takes its corrections back.

#if defined(METACHRON_NEWTON_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_NEWTON_INL
#undef METACHRON_NEWTON_INL
#else
#define METACHRON_NEWTON_INL
#endif

#include "rod/newton.hpp"
#include "rod/pack_rod.hpp"
#include "rod/simd/error-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

template <class Model>
class NewtonCorrector {
 public:
  using Real = typename Model::Real;
  using Mask = typename Real::Mask;
  using Spin = typename Model::Spin;

  HWY_INLINE NewtonCorrector(const Chain& chain, const StepRule& rule, Rows<Real> pack,
                             const Workspace<Model>& space)
      : chain_(chain), rule_(rule), history_(chain, pack), space_(space), table_{space.newton_table} {}

  /// Before a solve, whose guess is the extrapolated state or else where the last solve led.
  HWY_NOINLINE void note_guess(const Bdf2<Real>& bdf, bool from_last_solve) const {
    const Extrapolation<Model> extrapolation(rule_, bdf);
    for (Index j = 0; j < chain_.segments(); ++j) {
      const Spin advance =
          from_last_solve ? space_.work[j].result.rate * bdf.beta : extrapolation.advance(history_, j);
      table_.set(row(j, NewtonLayout::guess), history_.rotation(j, bdf.memory) + advance);
      table_.set(row(j, NewtonLayout::rate), advance * bdf.over_beta);
    }
  }

  /// After that solve. The other lanes keep their results to the last bit.
  HWY_NOINLINE void correct(const Bdf2<Real>& bdf, const Real& time, const Mask& lanes,
                            Outcome<Real>& outcome) const {
    for (Index j = 0; j < chain_.segments(); ++j) {
      const Link& link = chain_.links[j];
      const Spin rate = space_.work[j].result.rate;
      const Spin strain = history_.rotation(j, bdf.memory) + rate * bdf.beta - space_.preferred[j];
      table_.set(row(j, NewtonLayout::moment), Model::elastic_moment(link, strain) + rate * link.viscosity);
      table_.set(row(j, NewtonLayout::rate), rate - entry(j, NewtonLayout::rate));
    }
    alignas(64) double betas[Real::width], times[Real::width];
    time.store(times);
    select(lanes, bdf.beta, 0).store(betas);
    for (int lane = 0; lane < Real::width; ++lane) {
      if (!(betas[lane] > 0)) continue;
      const Column<const double> rod{history_.rows.pack + lane, Real::width};
      const RodPlace place{base_of(rod), times[lane], rod[PackLayout::base_area]};
      find_newton_correction(chain_in(chain_, rod), place, betas[lane], {table_.pack + lane, Real::width});
    }
    take_back(bdf, lanes, outcome);
  }

 private:
  HWY_INLINE void take_back(const Bdf2<Real>& bdf, const Mask& lanes, Outcome<Real>& outcome) const {
    ErrorGauge<Model> error(chain_, rule_, history_.rows, bdf);
    auto velocity = Model::vector({0, 0, 0});
    Spin spin = Model::spin({0, 0, 0});
    Real squared_rate = 0;
    for (Index j = 0; j < chain_.segments(); ++j) {
      Work<Model>& work = space_.work[j];
      auto& result = work.result;
      const Spin rate = result.rate + entry(j, NewtonLayout::rate);
      const Turn<Real, Spin> turn(entry(j, NewtonLayout::guess), Toward::tip);
      spin = work.joint.add_in_world(spin, turn.own_spin(rate));
      velocity = add_cross(velocity, spin, work.tangent);
      squared_rate = add_dot(squared_rate, rate, rate);
      error.add(j, work, rate);
      result.rate = select(lanes, rate, result.rate);
      result.velocity = select(lanes, velocity, result.velocity);
      result.momentum = select(lanes, spin + Model::axial_part(spin, work.tangent), result.momentum);
    }
    const Real squared_error =
        rule_.estimates_error() ? error.squared_error(spin) : dot(spin, spin) * bdf.step * bdf.step;
    outcome.squared_error = select(lanes, squared_error, outcome.squared_error);
    outcome.squared_change = select(lanes, squared_rate * bdf.beta * bdf.beta, outcome.squared_change);
  }

  HWY_INLINE Index row(Index j, NewtonLayout::Entry which) const {
    return NewtonLayout::row(j, which, history_.layout.spin_rows());
  }
  HWY_INLINE Spin entry(Index j, NewtonLayout::Entry which) const {
    return table_.template get<Spin>(row(j, which));
  }

  const Chain& chain_;
  const StepRule& rule_;
  const History<Model> history_;
  const Workspace<Model> space_;
  const Rows<Real> table_;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
