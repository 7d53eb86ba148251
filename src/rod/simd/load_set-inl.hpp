// Derives from a list of loads what is needed outside the sweep. Their stiffness comes from calling them with
// dual numbers.

#if defined(METACHRON_LOAD_SET_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_LOAD_SET_INL
#undef METACHRON_LOAD_SET_INL
#else
#define METACHRON_LOAD_SET_INL
#endif

#include <algorithm>

#include "rod/dual.hpp"
#include "rod/linearised.hpp"
#include "rod/simd/segment-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// Takes a load's terms for one LinearLoad, over `length`.
struct LinearTerms {
  using Matrix = Eigen::Matrix3d;

  const Chain& chain;
  double length;
  bool follows_rod;
  LinearLoad& load;
  Matrix& drag;

  static Eigen::Vector3d values(const Vector3<Dual>& v) { return {v.x.value, v.y.value, v.z.value}; }
  static Matrix values(const Symmetric3<Dual>& m) {
    return (Matrix() << values(m.full().x), values(m.full().y), values(m.full().z)).finished();
  }
  /// By the shift, which is the first three, or by the turn.
  static Matrix slopes(const Vector3<Dual>& v, int first) {
    return (Matrix() << v.x.slopes.segment<3>(first), v.y.slopes.segment<3>(first),
            v.z.slopes.segment<3>(first))
        .finished()
        .transpose();
  }
  double per_torque() const { return length / chain.moment_unit; }
  double per_drag() const { return length * chain.per_force_density(); }

  void add_force(const Vector3<Dual>& force) const {
    const double unit = per_torque() * chain.length_unit;
    (follows_rod ? load.following : load.fixed) += unit * values(force);
    load.force_by_shift -= unit * slopes(force, 0);
    load.force_by_turn -= unit * slopes(force, 3);
  }
  void add_torque(const Vector3<Dual>& torque) const {
    load.torque += per_torque() * values(torque);
    load.torque_by_turn -= per_torque() * slopes(torque, 3);
  }
  void add_drag(const Symmetric3<Dual>& z) const { drag += per_drag() * values(z); }
  void add_stiffness(const Symmetric3<Dual>& k) const { load.swept_by_shift += per_drag() * values(k); }
  void add_turning_stiffness(const Dual& k) const {
    load.swept_by_turn += per_torque() * k.value;
    load.sweeps_turns = true;
  }
  void add_turning_stiffness(const Symmetric3<Dual>& k) const {
    load.swept_by_spin += per_torque() * values(k);
    load.sweeps_turns = true;
  }
};

/// A base's axes as the rows of one lane.
struct DualAxes {
  std::array<double, 9> rows{};

  explicit DualAxes(const BaseAxes& axes) { axes.write({rows.data(), 1}); }
  LaneAxes<Dual> lane() const { return {rows.data()}; }
};

/// The point at `position` of segment j, free to shift and turn.
template <class Kind>
auto dual_segment(const Chain& chain, const RodPlace& place, int j, double share,
                  const Eigen::Vector3d& position, const Eigen::Vector3d& tangent,
                  const Eigen::Vector3d& normal) {
  const auto variable = [](double value, int number) { return Dual(value, Dual::Slopes::Unit(number)); };
  const auto turning = [&](const Eigen::Vector3d& v) {
    const Vector3<Dual> fixed{v.x(), v.y(), v.z()};
    return add_cross(fixed, {variable(0, 3), variable(0, 4), variable(0, 5)}, fixed);
  };
  const double h = chain.length_unit;
  const Drag& drag = chain.fluid.drag[j];
  const DualAxes axes(place.base.axes);
  const Vector3<Dual> root = axes.lane().into_rod(Vector3<Dual>::load(place.base.position.data()));
  const Vector3<Dual> point =
      root +
      Vector3<Dual>{variable(position.x(), 0), variable(position.y(), 1), variable(position.z(), 2)} * h;
  SimpleSegment<Dual> simple{
      turning(tangent), dot(point, axes.lane().vertical()), h, {drag.tangential, drag.normal, drag.spin}};
  if constexpr (Kind::is_simple) {
    return simple;
  } else {
    return Segment<Dual>{
        simple, turning(normal), point, (j + share) * h, place.area * chain.areas[j], place.time, 0, {}, 0};
  }
}

/// The formulas' values for one rod. They count as fixed in its linearisation.
inline std::vector<double> formulas_for(const Chain& chain, const RodPlace& place, const LinearRod& rod) {
  const FormulaTable& formulas = chain.loads.formulas;
  std::vector<double> table(formulas.rows());
  if (formulas.is_empty()) return table;
  const Column<double> column{table.data(), 1};
  const auto& [root, axes] = place.base;
  column.set_triple(FormulaTable::time, {place.time, root[0], root[1]});
  for (int j = 0; formulas.uses(along_the_rod) && j <= chain.segments(); ++j) {
    const bool is_tip = j == chain.segments();
    const LinearSegment& segment = rod.segments[is_tip ? j - 1 : j];
    const Eigen::Vector3d p = chain.length_unit * (segment.midpoint + (is_tip ? 0.5 : 0) * segment.tangent);
    column[FormulaTable::arclength(j)] = chain.length_unit * (j + (is_tip ? 0 : 0.5));
    column.set_triple(FormulaTable::position(j),
                      triples::operator+(root, axes.into_carpet({p.x(), p.y(), p.z()})));
  }
  formulas.fill(table.data(), 1);
  return table;
}

/// A load with a state is left out, which Newton's correction can bear.
template <class Kind>
void linearise_load(const LoadSet::Entry& entry, const Chain& chain, const RodPlace& place,
                    const double* formulas, LinearRod& rod) {
  if constexpr (Kind::state_size == 0) {
    if (!entry.acts) return;
    const DualAxes axes(place.base.axes);
    LoadValues<Dual> value(chain.loads, entry, axes.lane(), formulas, 0);
    for (int j = 0; j < chain.segments(); value.j = ++j) {
      LinearSegment& segment = rod.segments[j];
      const LinearTerms terms{chain, chain.length_unit, Kind::follows_rod, segment.load, segment.drag};
      if constexpr (ActsEverywhere<Kind>) Kind::everywhere(value, terms);
      if constexpr (ActsAlong<Kind>) {
        Kind::along(
            value,
            dual_segment<Kind>(chain, place, j, 0.5, segment.midpoint, segment.tangent, segment.normal),
            terms);
      }
    }
    if constexpr (ActsAtTip<Kind>) {
      LinearSegment& last = rod.segments.back();
      const auto tip = dual_segment<Kind>(chain, place, chain.segments() - 1, 1,
                                          last.midpoint + last.tangent / 2, rod.end_tangent, rod.end_normal);
      Kind::at_tip(value, tip, LinearTerms{chain, 1, Kind::follows_rod, rod.tip, last.drag});
    }
  }
}

template <class... Kinds>
void linearise_loads(const Chain& chain, const RodPose& pose, LinearRod& rod) {
  const LoadSet::Entry* entry = chain.loads.entries.data();
  const std::vector<double> formulas = formulas_for(chain, pose.place, rod);
  (linearise_load<Kinds>(*entry++, chain, pose.place, formulas.data(), rod), ...);
}

template <class Kind>
void add_formulas(const LoadSettings& settings, LoadSet::Entry& entry, LoadSet& set) {
  entry.first_slot = static_cast<int>(set.formulas.slots().size());
  for (const LoadKey& key : Kind::keys) {
    if (key.kind == LoadKey::flag && !settings.acts(key.name)) break;
    const bool is_slope = key.kind == LoadKey::slope;
    for (const Formula& formula : settings.formulas_of(key.name)) {
      set.formulas.add({formula, (is_slope ? Kind::keys[0] : key).full_name(),
                        ActsEverywhere<Kind> || ActsAlong<Kind>, ActsAtTip<Kind>, is_slope});
      entry.varies_along |= formula.uses().meets(along_the_rod);
    }
  }
  set.scale.is_any_way = true;
  set.are_steady &= !set.formulas.uses(of_point);
  set.flow_has_formulas |= IsFlow<Kind>;
}

template <class Kind>
void add_load(const LoadSettings& settings, LoadSet& set) {
  static_assert(ActsEverywhere<Kind> || ActsAlong<Kind> || ActsAtTip<Kind>, "see Load in rod/loads.hpp");
  LoadSet::Entry& entry = set.entries.emplace_back();
  entry.name = Kind::keys[0].name;
  for (const LoadKey& key : Kind::keys) entry.values.push_back(settings.get(key.name));
  entry.acts = std::ranges::any_of(
      Kind::keys, [&](const LoadKey& key) { return key.kind != LoadKey::flag && settings.acts(key.name); });
  if (!entry.acts) return;
  if (std::ranges::any_of(Kind::keys,
                          [&](const LoadKey& key) { return settings.formulas.contains(key.name); }))
    add_formulas<Kind>(settings, entry, set);
  entry.first_state = set.state_size;
  entry.state_size = Kind::state_size;
  set.state_size += Kind::state_size;
  set.scale.add(Kind::scale(entry.values));
  set.any = true;
  set.any_flow |= IsFlow<Kind>;
  set.flows_are_shear &= !IsFlow<Kind> || Kind::is_shear;
  set.any_along |= ActsAlong<Kind> || (ActsEverywhere<Kind> && entry.varies_along);
  set.any_intricate |= (ActsAlong<Kind> && !is_plain<Kind>) || (ActsEverywhere<Kind> && entry.varies_along);
  set.are_steady &= Kind::is_simple || Kind::is_steady;
  set.are_simple &= Kind::is_simple;
}

template <class... Kinds>
LoadSet load_set_of(LoadList<Kinds...> /*list*/, const LoadSettings& settings) {
  LoadSet set;
  (add_load<Kinds>(settings, set), ...);
  set.linearise = &linearise_loads<Kinds...>;
  return set;
}

template <class... Kinds>
std::vector<LoadKey> keys_of(LoadList<Kinds...> /*list*/) {
  std::vector<LoadKey> keys;
  (keys.insert(keys.end(), Kinds::keys.begin(), Kinds::keys.end()), ...);
  return keys;
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
