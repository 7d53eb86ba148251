#include "rod/pack_base.hpp"

namespace metachron {

using namespace triples;

void start_base(const Chain& chain, Column<double> column) {
  column.set_orientation(PackLayout(chain).base() + BaseLayout::orientation,
                         column.orientation(PackLayout::clamp));
}

void seat_base(const Chain& chain, const Triple& offset, Column<double> column) {
  const Column<double> base = column.from(PackLayout(chain).base());
  const BaseAxes axes = BaseAxes::read({&column[PackLayout::base_axes], column.width});
  const Triple own = (1 / column[PackLayout::length_unit]) * axes.into_base(offset);
  base.set_triple(BaseLayout::shift,
                  base.triple(BaseLayout::shift) + (own - base.triple(BaseLayout::offset)));
  base.set_triple(BaseLayout::offset, own);
  column.set_triple(PackLayout::root, column.triple(PackLayout::first_root) + offset);
}

LastBeats last_beats_of(const Chain& chain, Column<const double> column) {
  const PackLayout layout(chain);
  const TotalsLayout& marks = chain.totals;
  const TotalsView totals(marks, column.from(layout.totals()));
  LastBeats beats;
  if (!totals.last_beat()) return beats;
  const BaseAxes axes = BaseAxes::read(column.from(PackLayout::base_axes));
  const double h = column[PackLayout::length_unit];
  const auto read = [&](double time, Column<const double> rows) {
    return Waypoint{
        time,
        {column.triple(PackLayout::first_root) + axes.into_carpet(h * rows.triple(BaseLayout::offset)),
         axes.orientation() * rows.orientation(BaseLayout::orientation)},
        axes.into_carpet(rows.triple(BaseLayout::whole_turn))};
  };
  const Column<const double> base = column.from(layout.base());
  const SixVector motion{axes.into_carpet(h * base.triple(BaseLayout::velocity)),
                         axes.into_carpet(base.triple(BaseLayout::spin))};
  Index number = totals.latest_mark();
  for (std::size_t back = 0; back < beats.size() && number >= 0; ++back, number -= marks.marks_per_beat) {
    const double time = totals.mark(number)[Totals::time], now = totals.now()[Totals::time];
    beats[back] = totals.is_ahead(number)
                      ? read(now, base).ahead(time - now, motion)
                      : read(time, column.from(layout.totals() + marks.mark(number) + marks.entries));
  }
  return beats;
}

}  // namespace metachron
