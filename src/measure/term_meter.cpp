#include "measure/term_meter.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace metachron {

std::vector<std::string> TermMeter::columns() const {
  std::vector<std::string> names(columns_.size());
  std::ranges::transform(columns_, names.begin(), &TermColumn::name);
  return names;
}

void TermMeter::conclude(Series& series, double time) {
  for (const TermColumn& column : columns_) series.set(column.name, combined(column, time));
}

double TermMeter::combined(const TermColumn& column, double time) const {
  double sum = 0, least = std::numeric_limits<double>::infinity(), most = -least;
  const Ranks& ranks = carpet_.ranks();
  ranks.together([&] {
    for (Index local = 0; local < carpet_.local_rods(); ++local) {
      const double value = column.value(local);
      if (std::isnan(value)) throw not_a_number(column.name, carpet_.numbers()[local], time);
      sum += value;
      least = std::min(least, value);
      most = std::max(most, value);
    }
  });
  if (column.combine == TermColumn::Combine::sum) return ranks.sum(sum);
  return column.combine == TermColumn::Combine::least ? ranks.min(least) : ranks.max(most);
}

}  // namespace metachron
