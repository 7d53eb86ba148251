// What a load sees. All is in the deck's units, and in the axes of the rod's base, in which it beats toward
// +x. The numbers are lanes in the sweep, and dual numbers where a rod is linearised.

#if defined(METACHRON_SEGMENT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_SEGMENT_INL
#undef METACHRON_SEGMENT_INL
#else
#define METACHRON_SEGMENT_INL
#endif

#include "rod/pack.hpp"
#include "rod/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The turn between the carpet's frame and each lane's BaseAxes. It reads their nine rows where it needs
/// them.
template <class Real>
struct LaneAxes {
  const double* rows;

  static HWY_INLINE LaneAxes of(Rows<Real> pack) { return {pack.pack + PackLayout::base_axes * Real::width}; }

  HWY_INLINE Matrix3<Real> matrix() const {
    return {Vector3<Real>::load(rows), Vector3<Real>::load(rows + 3 * Real::width),
            Vector3<Real>::load(rows + 6 * Real::width)};
  }
  /// The carpet's +z.
  HWY_INLINE Vector3<Real> vertical() const { return matrix().transposed().z; }

  HWY_INLINE Vector3<Real> into_rod(const Vector3<Real>& v) const { return matrix().transposed() * v; }
  HWY_INLINE Matrix3<Real> into_rod(const Matrix3<Real>& m) const { return turned(m, matrix().transposed()); }
  HWY_INLINE Vector3<Real> into_carpet(const Vector3<Real>& v) const { return matrix() * v; }
  HWY_INLINE Matrix3<Real> into_carpet(const Matrix3<Real>& m) const { return turned(m, matrix()); }

 private:
  /// R M Rᵀ
  static HWY_INLINE Matrix3<Real> turned(const Matrix3<Real>& m, const Matrix3<Real>& r) {
    const Matrix3<Real> half{r * m.x, r * m.y, r * m.z}, back = r.transposed();
    return {half * back.x, half * back.y, half * back.z};
  }
};

/// The values of a load's keys at site j, by their place among them.
template <class Real>
struct LoadValues {
  const Triple* values;
  LaneAxes<Real> axes;
  const FormulaTable::Slot* slots;  ///< null if all are constant
  const double* table;
  Index j;

  HWY_INLINE LoadValues(const LoadSet& loads, const LoadSet::Entry& entry, LaneAxes<Real> its_axes,
                        const double* its_table, Index site)
      : values(entry.values.data()),
        axes(its_axes),
        slots(entry.first_slot < 0 ? nullptr : &loads.formulas.slots()[entry.first_slot]),
        table(its_table),
        j(site) {}

  HWY_INLINE Real number(int key) const {
    return slots == nullptr ? Real(values[key][0]) : worked_out(3 * key);
  }
  /// Whether a component is zero in all lanes and at all times.
  HWY_INLINE bool is_zero(int key, int c) const { return values[key][c] == 0; }
  /// As it is given.
  HWY_INLINE Vector3<Real> own_vector(int key) const {
    if (slots == nullptr) return {values[key][0], values[key][1], values[key][2]};
    return {worked_out(3 * key), worked_out(3 * key + 1), worked_out(3 * key + 2)};
  }
  HWY_INLINE Vector3<Real> vector(int key) const { return axes.into_rod(own_vector(key)); }
  /// Whose columns are this key and the next two.
  HWY_INLINE Matrix3<Real> matrix(int key) const {
    return axes.into_rod(Matrix3<Real>{own_vector(key), own_vector(key + 1), own_vector(key + 2)});
  }

 private:
  HWY_INLINE Real worked_out(int slot) const {
    return Real::load(table + (slots[slot].row + j * slots[slot].stride) * Real::width);
  }
};

/// A background flow at a segment's midpoint.
template <class Real>
struct Flow {
  Vector3<Real> velocity;
  Vector3<Real> slope;  ///< its derivative along the rod
  Real spin;            ///< half its vorticity along the rod
};

/// Adds its local drag. Its rise along the segment turns that, and its spin spins it about its axis.
template <class Real>
HWY_INLINE void add_drag_of(const Flow<Real>& flow, const auto& segment, const auto& terms) {
  const Vector3<Real>& t = segment.tangent;
  const DragOf<Real>& drag = segment.drag;
  terms.add_force(flow.velocity * drag.normal +
                  t * (dot(flow.velocity, t) * (drag.tangential - drag.normal)));
  terms.add_torque(cross(t, flow.slope) * (drag.normal * (segment.length * segment.length * (1.0 / 12))) +
                   t * (flow.spin * drag.spin));
}

/// A segment at its midpoint, or the rod's tip, as a simple load sees it.
template <class Real>
struct SimpleSegment {
  Vector3<Real> tangent;  ///< d3
  Real height;            ///< its z in the carpet's frame
  Real length;
  DragOf<Real> drag;  ///< per length
};

template <class Real>
struct Segment : SimpleSegment<Real> {
  Vector3<Real> normal;    ///< d1, which starts out toward the beat
  Vector3<Real> position;  ///< from the carpet's origin
  Real arclength;
  Real area;  ///< of the cross-section, over that at the base of the deck's rod
  Real time;
  Real beta;  ///< the step's β, in y = y_history + β ẏ

  /// For each number of the load's state, a row of values and a row of their last changes.
  Rows<Real> state;
  Real memory;
  HWY_INLINE Real history(int number) const {
    return state.get(2 * number) + state.get(2 * number + 1) * memory;
  }
};

/// The same once a step has been solved.
template <class Real>
struct MovingSegment : Segment<Real> {
  Vector3<Real> velocity, spin;
};

/// Takes a segment's new state, in the lanes whose step is accepted.
template <class Real>
struct NewState {
  Rows<Real> state;
  typename Real::Mask accepted;

  HWY_INLINE void set(int number, const Real& value) const {
    const Real last = state.get(2 * number);
    state.set(2 * number + 1, select(accepted, value - last, state.get(2 * number + 1)));
    state.set(2 * number, select(accepted, value, last));
  }
};

/// Stands for any argument, to ask which functions a load has.
struct Anything {};
template <class Kind>
concept ActsEverywhere = requires(Anything any) {
  Kind::everywhere(any, any);
};
template <class Kind>
concept ActsAlong = requires(Anything any) {
  Kind::along(any, any, any);
};
/// A simple load with one key, which is quick enough to be built into the loop for the common cases.
template <class Kind>
inline constexpr bool is_plain = Kind::is_simple&& Kind::keys.size() == 1;
template <class Kind>
concept IsFlow = requires {
  Kind::is_flow;
};
template <class Kind>
concept ActsAtTip = requires(Anything any) {
  Kind::at_tip(any, any, any);
};

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
