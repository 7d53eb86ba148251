#include "rod/formula_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formula/batch.hpp"
#include "formula/bounds.hpp"
#include "formula/foresight.hpp"
#include "support/triples.hpp"

namespace metachron {
namespace {

Strided row_of_lanes(const double* row, int lanes) {
  return {row, 0, std::equal(row + 1, row + lanes, row) ? 0 : 1};
}

/// For a formula that is the same all along a rod.
void fill_row(const Formula& formula, const double* table, int lanes, double* row) {
  ByVariable<Strided> inputs;
  inputs[Variable::t] = row_of_lanes(table + FormulaTable::time * lanes, lanes);
  inputs[Variable::x0] = {table + FormulaTable::root_x * lanes, 0, 1};
  inputs[Variable::y0] = {table + FormulaTable::root_y * lanes, 0, 1};
  inputs[Variable::z0] = {table + FormulaTable::root_z * lanes, 0, 1};
  evaluate_batch(formula, inputs, 1, lanes, row);
}

}  // namespace

void FormulaTable::add(Slot slot) {
  uses_.add(slot.formula.uses());
  slots_.push_back(std::move(slot));
}

void FormulaTable::lay_out(int segments) {
  segments_ = segments;
  rows_ = is_empty() ? 0 : arclength(uses(along_the_rod) ? segments + 1 : 0);
  for (Slot& slot : slots_) {
    slot.row = rows_;
    slot.stride = slot.formula.uses().meets(along_the_rod) ? 1 : 0;
    rows_ += slot.stride * segments + 1;
  }
}

void FormulaTable::fill(double* table, int lanes) const {
  double* faults = table + fault * lanes;
  std::fill_n(faults, lanes, 0);
  for (Index number = std::ssize(slots_); number > 0; --number) {
    const Slot& slot = slots_[number - 1];
    double* values = table + slot.row * lanes;
    if (slot.formula.is_constant()) {
      std::fill_n(values, lanes, slot.formula.nodes().back().value);
      continue;
    }
    if (slot.stride > 0) {
      fill_sites(slot, table, lanes);
    } else {
      fill_row(slot.formula, table, lanes, values);
    }
    for (Index row = 0; row <= slot.stride * segments_; ++row, values += lanes) {
      for (int lane = 0; lane < lanes; ++lane) {
        if (std::abs(values[lane]) <= largest_value) continue;
        values[lane] = NAN;
        faults[lane] = static_cast<double>(number);
      }
    }
  }
}

void FormulaTable::fill_sites(const Slot& slot, double* table, int lanes) const {
  const Index first = slot.acts_along ? 0 : segments_, last = slot.acts_at_tip ? segments_ + 1 : segments_;
  const Index stride = (arclength(1) - arclength(0)) * lanes;
  ByVariable<Strided> inputs;
  inputs[Variable::t] = row_of_lanes(table + time * lanes, lanes);
  inputs[Variable::x0] = {table + root_x * lanes, 0, 1};
  inputs[Variable::y0] = row_of_lanes(table + root_y * lanes, lanes);
  inputs[Variable::z0] = row_of_lanes(table + root_z * lanes, lanes);
  const double* sites = table + arclength(first) * lanes;
  inputs[Variable::s] = {sites, stride, row_of_lanes(table + arclength(last - 1) * lanes, lanes).lane_stride};
  for (const Variable axis : {Variable::x, Variable::y, Variable::z})
    inputs[axis] = {sites += lanes, stride, 1};

  double* values = table + slot.row * lanes;
  std::fill_n(values, first * lanes, 0);
  std::fill_n(values + segments_ * lanes, lanes, 0);
  evaluate_batch(slot.formula, inputs, last - first, lanes, values + first * lanes);
}

double FormulaTable::next_look(const StraightRod& rod, double start, double end) const {
  using namespace triples;
  constexpr int places_along = 4;
  for (const Slot& slot : slots_) {
    if (slot.is_derived || !slot.formula.uses().meets(of_time)) continue;
    const auto look_at = [&](double share) {
      const FormulaPoint point =
          point_of_rod(start, rod.root, share * length_of(rod.reach), rod.root + share * rod.reach);
      end = metachron::next_look(slot.formula, point, end);
    };
    if (slot.stride == 0 || slot.acts_at_tip) look_at(1);
    for (int place = 0; slot.stride > 0 && slot.acts_along && place < places_along; ++place)
      look_at((place + 0.5) / places_along);
  }
  return end;
}

std::string FormulaTable::key_with_pole(const StraightRod& rod, double start, double end) const {
  const double length = triples::length_of(rod.reach);
  const auto [x, y, z] = rod.root;
  const FormulaBox box{
      {Interval{start, end}, {length, length}, {x, x}, {y, y}, {x, x}, {y, y}, {length, length}, {}, {z, z}}};
  for (const Slot& slot : slots_) {
    std::vector<Interval> bounds(slot.formula.nodes().size());
    bound_nodes(slot.formula, box, bounds);
    if (!slot.is_derived && !slot.formula.uses().meets(of_point) && !bounds.back().is_finite())
      return slot.key;
  }
  return {};
}

std::string explain_formula_fault(const std::string& key, double time) {
  return fmt::format(
      "the formula in {} is not finite at t = {:.9g}. Check it for a division by zero, a value over 1e60, "
      "or a root or logarithm of a negative number.",
      key, time);
}

}  // namespace metachron
