#include "rod/pack_rod.hpp"

#include "support/triples.hpp"

namespace metachron {
using namespace triples;

namespace {

StraightRod straight_rod(const Chain& chain, Column<const double> column) {
  const double length = column[PackLayout::length_unit] * chain.segments();
  const Base base = base_of(column);
  return {base.position, base.axes.into_carpet(column.orientation(PackLayout::clamp)(Triple{0, 0, length}))};
}

}  // namespace

void start_rod(const Chain& chain, const Root& root, Column<double> column) {
  const Base base = root.base();
  column.set_triple(PackLayout::root, base.position);
  column.set_triple(PackLayout::first_root, base.position);
  base.axes.write(column.from(PackLayout::base_axes));
  column[PackLayout::frequency] = root.frequency;
  column[PackLayout::phase_offset] = root.phase;
  column.set_orientation(PackLayout::clamp, {chain.clamp[0], {0, chain.clamp[1], 0}});
  column[PackLayout::length_unit] = chain.length_unit;
  column[PackLayout::per_moment_unit] = 1 / chain.moment_unit;
  column[PackLayout::base_area] = root.variation.radius * root.variation.radius;
}

Base base_of(Column<const double> column) {
  return {column.triple(PackLayout::root), BaseAxes::read(column.from(PackLayout::base_axes))};
}

void start_motors(const Chain& chain, const Root& root, const MotorState& state, Column<double> column) {
  const PackLayout layout(chain);
  const Motors& motors = chain.motors.value();
  column[PackLayout::frequency] = root.tempo / motors.motor_time;
  column[layout.activity()] = motors.activity * root.variation.amplitude;
  write_clock(state.clock, column, layout.stroke_clock());
  for (int j = 0; j < chain.segments(); ++j) {
    column[layout.sliding_part(layout.rotation(j))] += state.segments[j].strain;
    column[layout.bound(j)] = state.segments[j].plus;
    column[layout.bound(j) + 1] = state.segments[j].minus;
    column[layout.detachment(j)] = column[layout.detachment(j) + 1] = motors.stalled_detachment();
  }
}

MotorState motor_state_of(const Chain& chain, Column<const double> column) {
  const PackLayout layout(chain);
  MotorState state{{}, read_clock(column, layout.stroke_clock())};
  state.segments.reserve(chain.segments());
  double rate = 0;
  for (int j = 0; j < chain.segments(); ++j) {
    rate += column[layout.sliding_part(layout.rotation_rate(j))] / column[PackLayout::frequency];
    state.segments.push_back({0, column[layout.bound(j)], column[layout.bound(j) + 1], rate});
  }
  return state;
}

void set_own_parts(const Chain& shared, const Chain& own, double amplitude, const StepRule& rule,
                   Column<double> column) {
  const PackLayout layout(shared);
  const Link &first = own.links.front(), &usual = shared.links.front();
  column[layout.own_amplitude()] = amplitude;
  column[layout.own_mass()] = shared.has_mass ? first.mass / usual.mass : 0;
  column[layout.own_rotary_inertia()] =
      shared.has_rotary_inertia ? first.rotary_inertia / usual.rotary_inertia : 0;
  const RuleRows rows = rows_of(rule);
  for (int row = 0; row < own_rule_rows; ++row) column[layout.own_rule() + row] = rows[row];
  for (int j = 0; j < shared.segments(); ++j) {
    const Drag& drag = own.links[j].drag;
    column.set_triple(layout.own_drag(j), {drag.tangential, drag.normal, drag.spin});
    for (int term = 0; term < std::min(shared.own.beat_terms, own.beat.terms()); ++term) {
      Triple rotation{};
      for (int c = 0; c < 3; ++c)
        rotation[c] = own.beat.row(c, term)[j] -
                      (shared.own.adds_to_beat ? amplitude * shared.beat.row(c, term)[j] : 0);
      column.set_spin(layout.own_beat(j, term), layout.spin_rows(), rotation);
    }
  }
}

const Chain& chain_in(const Chain& shared, Column<const double> column) {
  if (!shared.own.any) return shared;
  if (!shared.scratch) shared.scratch = std::make_shared<Chain>(shared);
  Chain& chain = *shared.scratch;
  const PackLayout layout(shared);
  chain.length_unit = column[PackLayout::length_unit];
  chain.moment_unit = 1 / column[PackLayout::per_moment_unit];
  chain.clamp = {column[PackLayout::clamp], column[PackLayout::clamp + 2]};
  const double rotation = chain.length_unit / chain.moment_unit,
               translation = chain.length_unit * chain.per_force_density();
  for (int j = 0; j < chain.segments(); ++j) {
    const auto [tangential, normal, spin] = column.triple(layout.own_drag(j));
    Link& link = chain.links[j];
    link.drag = {tangential, normal, spin};
    link.impedance = impedance_of(link.drag);
    link.mass = shared.links[j].mass * column[layout.own_mass()];
    link.rotary_inertia = shared.links[j].rotary_inertia * column[layout.own_rotary_inertia()];
    chain.fluid.drag[j] = {tangential / translation, normal / translation, spin / rotation};
  }
  return chain;
}

double step_in_sight(const Chain& chain, Column<const double> column, double end) {
  const double start = column[PackLayout::time],
               look = chain.next_look(straight_rod(chain, column), start, end);
  // Steps are rounded to divide a span evenly, so one that is hardly shorter might come out the same.
  return look < end ? std::min(look - start, 0.999 * (end - start)) : 0;
}

std::string formula_fault_of(const Chain& chain, double fault, double time) {
  const FormulaTable& table = fault < 0 ? chain.curvature : chain.loads.formulas;
  return explain_formula_fault(table.slots()[static_cast<std::size_t>(std::abs(fault)) - 1].key, time);
}

std::string pending_formula_fault(const Chain& chain, Column<const double> column) {
  const double time = column[PackLayout::time];
  // A fault at a time that the rod has since passed was only that of a bad guess.
  if (column[PackLayout::formula_fault] != 0 && column[PackLayout::fault_time] >= time)
    return formula_fault_of(chain, column[PackLayout::formula_fault], column[PackLayout::fault_time]);
  // A rod fails just short of a pole.
  for (const FormulaTable* table : {&chain.loads.formulas, &chain.curvature}) {
    const std::string key = table->key_with_pole(straight_rod(chain, column), (1 - 1e-6) * time, 1.01 * time);
    if (!key.empty()) return explain_formula_fault(key, time);
  }
  return {};
}

void bend_rod(const Chain& chain, std::span<const Triple> rotations, Column<double> column) {
  const PackLayout layout(chain);
  const int rows = layout.spin_rows();
  for (int j = 0; j < chain.segments(); ++j) {
    const Index row = layout.rotation(j);
    column.set_spin(row, rows, column.spin(row, rows) + rotations[j]);
  }
}

void convert_cayley_vectors(const Chain& chain, Column<double> column) {
  const PackLayout layout(chain);
  const int rows = layout.spin_rows();
  const auto root_of = [](const Triple& p) { return std::sqrt(1 + dot(p, p) / 4); };
  const auto converted = [&](const Triple& p) { return (2 / (1 + root_of(p))) * p; };
  for (int j = 0; j < chain.segments(); ++j) {
    const Triple p = column.spin(layout.rotation(j), rows), c = converted(p);
    const Triple change = column.spin(layout.rotation_change(j), rows);
    const Triple rate = column.spin(layout.rotation_rate(j), rows);
    const double root = root_of(p);
    column.set_spin(layout.rotation(j), rows, c);
    column.set_spin(layout.rotation_change(j), rows, c - converted(p - change));
    column.set_spin(layout.rotation_rate(j), rows,
                    (1 / (1 + root)) * (2 * rate - (dot(p, rate) / (4 * root)) * c));
  }
}

}  // namespace metachron
