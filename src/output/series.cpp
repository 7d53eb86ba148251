#include "output/series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace metachron {
namespace {

constexpr std::string_view column_prefix = "series.";
constexpr double not_measured = std::numeric_limits<double>::quiet_NaN();

std::string part_of_column(std::string_view name) {
  return fmt::format("{}{}", column_prefix, name);
}

/// Checkpoints of formats 1 to 3 hold the rows in one part, with these columns.
StateParts split_unnamed_rows(std::span<const double> rows) {
  constexpr std::array names{"time",          "energy",       "elastic_energy",  "kinetic_energy",
                             "power",         "flow_rate_x",  "flow_rate_y",     "tip_x",
                             "tip_y",         "tip_z",        "mean_flow_x",     "mean_flow_y",
                             "efficiency",    "synchrony",    "order_parameter", "wave_vector_x",
                             "wave_vector_y", "rods_on_wall", "rods_crossing"};
  StateParts parts;
  for (std::size_t i = 0; i < rows.size(); ++i)
    parts[part_of_column(names[i % names.size()])].push_back(rows[i]);
  return parts;
}

}  // namespace

void Series::add_columns(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (name == "time" || std::ranges::count(names_, name) > 0)
      throw std::logic_error("the series has two columns named " + name);
    names_.push_back(name);
  }
  columns_.resize(names_.size());
  measured_columns_ = names_.size();
}

std::size_t Series::index_of(std::string_view name) const {
  const auto found = std::ranges::find(names_, name);
  if (found == names_.end()) throw std::logic_error(fmt::format("the series has no column {}", name));
  return found - names_.begin();
}

void Series::open_row(double time) {
  open_time_ = time;
  open_row_.assign(measured_columns_, 0);
}

void Series::set(std::string_view name, double value) {
  open_row_.at(index_of(name)) = value;
}

void Series::close_row(const Ranks& ranks) {
  if (!ranks.is_first()) std::ranges::fill(open_row_, 0);
  ranks.reduce(open_row_, MPI_SUM);
  open_row_.resize(columns_.size(), not_measured);
  times_.push_back(open_time_);
  for (std::size_t c = 0; c < columns_.size(); ++c) columns_[c].push_back(open_row_[c]);
}

double Series::largest(std::string_view name) const {
  double most = 0;
  for (const double value : column(name)) most = value > most ? value : most;
  return most;
}

std::string Series::text() const {
  std::string text = "time";
  for (const std::string& name : names_) text += "," + name;
  text += '\n';
  for (std::size_t row = 0; row < times_.size(); ++row) text += line(row);
  return text;
}

std::string Series::line(std::size_t row) const {
  std::string text = fmt::format("{}", times_[row]);
  for (const std::vector<double>& values : columns_) text += fmt::format(",{}", values[row]);
  return text + '\n';
}

void Series::save(StateParts& parts) const {
  parts[part_of_column("time")] = times_;
  for (std::size_t c = 0; c < columns_.size(); ++c) parts[part_of_column(names_[c])] = columns_[c];
}

void Series::restore(const StateParts& parts) {
  if (const auto rows = saved_part(parts, "frames"); !rows.empty()) return restore(split_unnamed_rows(rows));
  const std::span times = saved_part(parts, part_of_column("time"));
  times_.assign(times.begin(), times.end());
  for (const std::string& name : names_after(parts, column_prefix)) {
    if (name != "time" && std::ranges::count(names_, name) == 0) names_.push_back(name);
  }
  columns_.resize(names_.size());
  for (std::size_t c = 0; c < columns_.size(); ++c) {
    const std::span values = saved_part(parts, part_of_column(names_[c]));
    columns_[c].assign(values.begin(), values.end());
    columns_[c].resize(times_.size(), not_measured);
  }
}

}  // namespace metachron
