#include "output/recorder.hpp"

#include <algorithm>

#include "output/xdmf.hpp"

namespace metachron {
namespace {

using Clock = std::chrono::steady_clock;

double bytes_per_rod(const RodDataset& dataset) {
  return static_cast<double>(dataset.row_size()) * bytes_of(dataset.storage);
}

}  // namespace

std::vector<double> Recorder::state() const {
  std::vector<double> state;
  for (Index frame = 0; frame < frames(); ++frame) {
    state.push_back(times_[frame]);
    state.insert(state.end(), rows_[frame].values().begin(), rows_[frame].values().end());
  }
  return state;
}

/// A run that was killed may have written frames beyond its checkpoint. They go, and are made again.
void Recorder::start(std::span<const double> state) {
  std::string series = SeriesRow::header();
  for (; !state.empty(); state = state.subspan(1 + SeriesRow::columns)) {
    times_.push_back(state[0]);
    series += rows_.emplace_back(state.subspan(1)).text(state[0]);
  }
  carpet_.ranks().on_first([&] {
    if (frames() > 0) write_index();
    directory_.write("series.csv", series);
    for (Index frame = frames(); directory_.claimed().contains(frame_name(frame)); ++frame) {
      directory_.remove(frame_name(frame));
    }
  });
  if (frames() == 0) write_mesh(carpet_, settings_.segments, directory_);
}

double Recorder::disk_bytes(Index rods, const Settings& settings) {
  // HDF5's own tables, a part-filled block, and the frame's lines in the index and the series.
  constexpr double overhead = 8192;
  double frame = overhead, mesh = overhead;
  for (const FrameField& field : settings.fields)
    frame += static_cast<double>(rods) * bytes_per_rod(field.dataset);
  for (const RodDataset& dataset : mesh_datasets(rods, settings.segments)) {
    mesh += static_cast<double>(rods) * bytes_per_rod(dataset);
  }
  return mesh + frame * static_cast<double>(settings.cadence.count());
}

void Recorder::observe(const RodSource& rods, double time) {
  std::vector<RodDataset> datasets;
  datasets.reserve(settings_.fields.size());
  for (const FrameField& field : settings_.fields) datasets.push_back(field.dataset);

  std::vector<FrameArray> arrays;
  for (Instrument* instrument : instruments_)
    std::ranges::move(instrument->measure(rods, time), std::back_inserter(arrays));
  RodSample sample(settings_.segments);
  SeriesRow row;

  RodFile file(carpet_, directory_, frame_name(frames()));
  file.set_attribute("time", time);
  for (const auto& [name, shape, values, storage] : arrays)
    file.add(name, shape, flattened(std::span(values)), storage);
  file.write(datasets, [&](Index local, auto rows) {
    rods.sample(local, sample);
    row.add(sample, carpet_.numbers()[local], time, settings_.scales.viscosity);
    for (Instrument* instrument : instruments_) instrument->note(local, sample);
    for (std::size_t f = 0; f < rows.size(); ++f) {
      std::copy_n(settings_.fields[f].values(sample), rows[f].size(), rows[f].begin());
    }
  });
  file.publish();
  for (Instrument* instrument : instruments_) instrument->conclude(row, time);
  row.gather(carpet_.ranks());
  row[SeriesRow::mean_flow_x] = pi * row[SeriesRow::flow_rate_x] / settings_.scales.area;
  row[SeriesRow::mean_flow_y] = pi * row[SeriesRow::flow_rate_y] / settings_.scales.area;
  rows_.push_back(row);
  times_.push_back(time);

  carpet_.ranks().on_first([&] {
    File(directory_.path("series.csv"), File::Mode::keep).append(latest().text(time));
    if (Clock::now() >= next_index_) write_index();
  });
}

double Recorder::largest(SeriesRow::Column column) const {
  double most = 0;
  for (const SeriesRow& row : rows_) most = std::max(most, row[column]);
  return most;
}

/// The index is rewritten whole, so a long run of quick frames lets it lag rather than spend its time here.
void Recorder::write_index() {
  const auto start = Clock::now();
  directory_.write("carpet.xmf",
                   xdmf_index(carpet_.total_rods(), settings_.segments, settings_.fields, times_));
  for (const Instrument* instrument : instruments_) instrument->write_indexes(directory_, times_);
  next_index_ = start + 100 * (Clock::now() - start);
}

void Recorder::finish() {
  carpet_.ranks().on_first([&] {
    if (!times_.empty()) write_index();
  });
}

}  // namespace metachron
