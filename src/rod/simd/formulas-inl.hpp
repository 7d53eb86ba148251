// Gives a table of formulas its inputs, and has it worked out.

#if defined(METACHRON_FORMULAS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef METACHRON_FORMULAS_INL
#undef METACHRON_FORMULAS_INL
#else
#define METACHRON_FORMULAS_INL
#endif

#include "rod/simd/history-inl.hpp"
#include "rod/simd/segment-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace metachron::HWY_NAMESPACE {

/// The quick way, for formulas in t alone and lanes that are all at one time. Returns whether it has served.
template <class Real>
HWY_INLINE bool work_out_once(const FormulaTable& formulas, const Real& time, Rows<Real> table) {
  const double first = table.pack[FormulaTable::time * Real::width];
  if (formulas.uses(of_place) || (time < first).any() || (time > first).any()) return false;
  const FormulaPoint point{{first}};
  for (const FormulaTable::Slot& slot : formulas.slots()) {
    const double value = slot.formula(point);
    if (!(std::abs(value) <= FormulaTable::largest_value)) return false;
    table.set(slot.row, Real(value));
  }
  return true;
}

/// Returns each lane's fault. The sites lie `share` of the way along the segments. If the formulas use the
/// point, `poses` and `tip` give it.
template <class Model>
HWY_NOINLINE typename Model::Real work_out(const FormulaTable& formulas, Index segments,
                                           Rows<typename Model::Real> pack, const typename Model::Real& time,
                                           double* memory, double share, const Pose<Model>* poses = nullptr,
                                           const typename Model::Vector* tip = nullptr) {
  using Real = typename Model::Real;
  const Rows<Real> table{memory};
  const auto root = pack.template get<Vector3<Real>>(PackLayout::root);
  const Real h = pack.get(PackLayout::length_unit);
  table.set(FormulaTable::time, time);
  if (work_out_once(formulas, time, table)) return 0;
  table.set(FormulaTable::root_x, pack.template get<Vector3<Real>>(PackLayout::first_root));
  for (Index j = 0; formulas.uses(along_the_rod) && j <= segments; ++j) {
    table.set(FormulaTable::arclength(j), h * (static_cast<double>(j) + (j < segments ? share : 0)));
    if (!formulas.uses(of_point) || poses == nullptr) continue;
    const auto point = Model::in_space(j < segments ? poses[j].position : *tip) * h;
    table.set(FormulaTable::position(j), root + LaneAxes<Real>::of(pack).into_carpet(point));
  }
  formulas.fill(memory, Real::width);
  return table.get(FormulaTable::fault);
}

}  // namespace metachron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
