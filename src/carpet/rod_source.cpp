#include "carpet/rod_source.hpp"

#include <fmt/format.h>

namespace metachron {

std::string name_of_marks(const TotalsLayout& layout) {
  return fmt::format("marks_{}_a_{}", layout.marks_per_beat,
                     layout.period > 0 ? fmt::format("period_of_{}", layout.period) : "beat");
}

std::vector<TermState> states_of_totals(const TotalsLayout& layout, const TotalsAccess& rows) {
  std::vector<TermState> states;
  const auto add = [&](const std::string& name, Index first, Index end) {
    const auto save = [=](Index local, std::span<double> row) {
      rows(local, [&](Column<double> own) {
        for (Index i = first; i < end; ++i) row[i - first] = own[i];
      });
    };
    const auto load = [=](Index local, std::span<const double> row) {
      rows(local, [&](Column<double> own) {
        for (Index i = first; i < end; ++i) own[i] = row[i - first];
      });
    };
    if (end > first) states.push_back({name, end - first, save, load});
  };
  add("totals", 0, layout.marks_passed());
  add(name_of_marks(layout), layout.marks_passed(), layout.rows());
  return states;
}

}  // namespace metachron
