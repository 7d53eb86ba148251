// Calls those loads of a list that act.

#if defined(METACHRON_LOADS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_LOADS_INL
#undef METACHRON_LOADS_INL
#else
#define METACHRON_LOADS_INL
#endif

#include "rod/simd/segment-inl.hpp"
#include "rod/simd/terms-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Gives heights in the carpet's frame, in the chain's units, of points in the axes of a rod's base.
template <class Model>
struct Plumb {
  using Real = typename Model::Real;

  typename Model::Vector vertical;
  Real base_height;

  HWY_INLINE explicit Plumb(Rows<Real> pack)
      : vertical(Model::vector(LaneAxes<Real>::of(pack).vertical())),
        base_height(pack.get(PackLayout::root + 2) * reciprocal(Units<Real>(pack).length)) {}

  HWY_INLINE Real height_of(const typename Model::Vector& point) const {
    return add_dot(base_height, point, vertical);
  }
};

template <class Model, class List>
class Loads;

/// Vectors are in each lane's own frame.
template <class Model, class... Kinds>
class Loads<Model, LoadList<Kinds...>> {
 public:
  using Real = typename Model::Real;
  using Vector = typename Model::Vector;
  using Spin = typename Model::Spin;

  /// `table` is that of the formulas.
  HWY_INLINE Loads(const Chain& chain, Rows<Real> pack, const double* table)
      : chain_(chain),
        entries_(chain.loads.entries.data()),
        pack_(pack),
        table_(table),
        axes_(LaneAxes<Real>::of(pack)),
        units_(pack),
        per_length_(reciprocal(units_.length)),
        per_turning_(reciprocal(units_.per_force())),
        per_moving_(per_turning_ * per_length_ * per_length_) {}

  /// Half of the force that is the same on all segments.
  HWY_INLINE Vector half_uniform_force() const {
    Vector force = Model::vector({0, 0, 0});
    Spin unused = Model::spin({0, 0, 0});
    const Real per_force = units_.per_force_density() * 0.5;
    [[maybe_unused]] const Wrench<Model> terms{force, unused, per_force, per_force};
    [[maybe_unused]] const LoadSet::Entry* entry = entries_;
    if (chain_.loads.any) (add_uniform<Kinds>(*entry++, terms), ...);
    return force;
  }

  /// Segment j, in the chain's units. The pose is there only if some load is not simple.
  struct Site {
    Index j;
    const LaneLink<Real>& link;
    const Vector& tangent;
    const Real& height;
    const Pose<Model>& pose;
    const Bdf2<Real>& bdf;
    const Real& time;
  };

  /// Those loads that follow the rod, or else the others.
  template <bool following, bool intricate>
  HWY_INLINE void add_along(const Site& site, const SegmentTerms<Model>& terms) const {
    [[maybe_unused]] const LoadSet::Entry* entry = entries_;
    (add_one_along<Kinds, following, intricate>(*entry++, site, terms), ...);
  }

  /// The sum of all background flows, in the chain's units.
  HWY_INLINE Flow<Real> flow_at(const Site& site) const {
    Flow<Real> sum{{0, 0, 0}, {0, 0, 0}, 0};
    [[maybe_unused]] const LoadSet::Entry* entry = entries_;
    (add_one_flow<Kinds>(*entry++, site, sum), ...);
    return sum;
  }

  /// `site` is the tip, beyond segment j.
  HWY_INLINE void add_at_tip(const Site& site, Vector& force, Spin& moment) const {
    const Real per_force = units_.per_force();
    [[maybe_unused]] const Wrench<Model> terms{force, moment, per_force, units_.per_moment};
    [[maybe_unused]] const LoadSet::Entry* entry = entries_;
    (add_one_at_tip<Kinds>(*entry++, site, terms), ...);
  }

  /// Moves the loads' states on, once the accepted lanes hold the step's end.
  HWY_NOINLINE void commit(const Bdf2<Real>& bdf, const typename Real::Mask& accepted) const {
    if constexpr (((Kinds::state_size > 0) || ...)) {
      const History<Model> history(chain_, pack_);
      const Real time = pack_.get(PackLayout::time);
      const Plumb<Model> plumb(pack_);
      PoseWalk<Model> walk(last_base_motion(chain_, history));
      auto frame = clamp_of<Model>(pack_);
      for (Index j = 0; j < chain_.segments(); ++j) {
        const Turn<Real, Spin> turn(history.rotation(j), Toward::tip);
        const auto joint = frame.cross(turn);
        const Pose<Model> pose = walk.next(frame, joint, turn.own_spin(history.rotation_rate(j)));
        const LaneLink<Real> link = link_of<Model>(chain_, pack_, j);
        [[maybe_unused]] const LoadSet::Entry* entry = entries_;
        const Real height = plumb.height_of(pose.position);
        (commit_one<Kinds>(*entry++, {j, link, frame.tangent(), height, pose, bdf, time}, accepted), ...);
      }
    }
  }

 private:
  HWY_INLINE LoadValues<Real> values(const LoadSet::Entry& entry, Index site) const {
    return {chain_.loads, entry, axes_, table_, site};
  }

  /// `share` is how far along the segment the site lies.
  template <class Kind>
  HWY_INLINE auto segment(const LoadSet::Entry& entry, const Site& site, double share) const {
    const Real h = units_.length;
    const DragOf<Real>& drag = site.link.drag;
    const SimpleSegment<Real> simple{
        Model::in_space(site.tangent),
        site.height * h,
        h,
        {drag.tangential * per_moving_, drag.normal * per_moving_, drag.spin * per_turning_}};
    if constexpr (Kind::is_simple) {
      return simple;
    } else {
      const auto root = pack_.template get<Vector3<Real>>(PackLayout::root);
      const Index row = PackLayout(chain_, Model::model).load_state(entry, site.j);
      return Segment<Real>{simple,
                           Model::in_space(site.pose.normal),
                           axes_.into_rod(root) + Model::in_space(site.pose.position) * h,
                           (static_cast<double>(site.j) + share) * h,
                           pack_.get(PackLayout::base_area) * chain_.areas[site.j],
                           site.time,
                           site.bdf.beta,
                           {pack_.pack + row * Real::width},
                           site.bdf.memory};
    }
  }

  template <class Kind>
  HWY_INLINE void add_uniform(const LoadSet::Entry& entry, const Wrench<Model>& terms) const {
    if constexpr (ActsEverywhere<Kind>) {
      if (entry.acts && !entry.varies_along) Kind::everywhere(values(entry, 0), terms);
    }
  }

  template <class Kind, bool following, bool intricate>
  HWY_INLINE void add_one_along(const LoadSet::Entry& entry, const Site& site,
                                const SegmentTerms<Model>& terms) const {
    if constexpr (ActsEverywhere<Kind> && !following && intricate) {
      if (entry.varies_along)
        Kind::everywhere(values(entry, site.j), static_cast<const Wrench<Model>&>(terms));
    }
    if constexpr (ActsAlong<Kind> && Kind::follows_rod == following && (intricate || is_plain<Kind>)) {
      using Terms = std::conditional_t<Kind::is_simple, Wrench<Model>, SegmentTerms<Model>>;
      if (entry.acts)
        Kind::along(values(entry, site.j), segment<Kind>(entry, site, 0.5), static_cast<const Terms&>(terms));
    }
  }

  template <class Kind>
  HWY_INLINE void add_one_flow(const LoadSet::Entry& entry, const Site& site, Flow<Real>& sum) const {
    if constexpr (IsFlow<Kind>) {
      if (!entry.acts) return;
      const Flow<Real> flow = Kind::flow(values(entry, site.j), segment<Kind>(entry, site, 0.5));
      sum = {sum.velocity + flow.velocity * per_length_, sum.slope + flow.slope, sum.spin + flow.spin};
    }
  }

  template <class Kind>
  HWY_INLINE void add_one_at_tip(const LoadSet::Entry& entry, const Site& site,
                                 const Wrench<Model>& terms) const {
    if constexpr (ActsAtTip<Kind>) {
      if (entry.acts) Kind::at_tip(values(entry, site.j + 1), segment<Kind>(entry, site, 1), terms);
    }
  }

  template <class Kind>
  HWY_INLINE void commit_one(const LoadSet::Entry& entry, const Site& site,
                             const typename Real::Mask& accepted) const {
    if constexpr (Kind::state_size > 0) {
      if (!entry.acts) return;
      const MovingSegment<Real> moving{segment<Kind>(entry, site, 0.5),
                                       Model::in_space(site.pose.velocity) * units_.length,
                                       Model::in_space(site.pose.spin)};
      Kind::commit(values(entry, site.j), moving, NewState<Real>{moving.state, accepted});
    }
  }

  const Chain& chain_;
  const LoadSet::Entry* const entries_;
  const Rows<Real> pack_;
  const double* const table_;
  const LaneAxes<Real> axes_;
  const Units<Real> units_;
  /// The inverse of the unit of length, and the factors that bring drags to the deck's units.
  const Real per_length_, per_turning_, per_moving_;
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
