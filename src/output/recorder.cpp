#include "output/recorder.hpp"

#include <algorithm>
#include <cmath>

#include "output/xdmf.hpp"

namespace metachron {
namespace {

using Clock = std::chrono::steady_clock;

constexpr const char* field_prefix = "field.";
constexpr const char* optional_prefix = "optional.";

double bytes_per_rod(const RodDataset& dataset) {
  return static_cast<double>(dataset.row_size()) * bytes_of(dataset.storage);
}

}  // namespace

std::vector<RodDataset> Recorder::Settings::datasets() const {
  std::vector<RodDataset> all;
  all.reserve(fields.size() + term_fields.size());
  for (const FrameField& field : fields) all.push_back(field.dataset);
  for (const TermField& field : term_fields) all.push_back(dataset_of_term(field.name, field.components));
  return all;
}

bool Recorder::has_base_loads() const {
  return std::ranges::any_of(
      settings_.fields, [](const FrameField& field) { return field.dataset.name == base_force_dataset; });
}

void Recorder::attach(Instrument& instrument) {
  instruments_.push_back(&instrument);
  series_.add_columns(instrument.columns());
}

void Recorder::save(StateParts& parts) const {
  series_.save(parts);
  for (const auto& [field, components] : term_components_) parts[field_prefix + field] = components;
  for (const auto& [dataset, frames] : optional_) parts[optional_prefix + dataset] = frames;
}

/// A run that was killed may have written frames beyond its checkpoint. They go, and are made again.
void Recorder::start(const StateParts& parts) {
  series_.restore(parts);
  for (const std::string& field : names_after(parts, field_prefix))
    term_components_[field] = parts.at(field_prefix + field);
  for (const std::string& dataset : names_after(parts, optional_prefix))
    optional_[dataset] = parts.at(optional_prefix + dataset);
  if (has_base_loads()) write_base_mesh(carpet_, settings_.segments, directory_);
  carpet_.ranks().on_first([&] {
    if (frames() > 0) write_index();
    directory_.write("series.csv", series_.text());
    for (Index frame = frames(); directory_.claimed().contains(frame_name(frame)); ++frame) {
      directory_.remove(frame_name(frame));
    }
  });
  if (frames() == 0) write_mesh(carpet_, settings_.segments, settings_.radii, directory_);
}

double Recorder::disk_bytes(Index rods, const Settings& settings) {
  // HDF5's own tables, a part-filled block, and the frame's lines in the index and the series.
  constexpr double overhead = 8192;
  double frame = overhead, mesh = overhead;
  for (const RodDataset& dataset : settings.datasets())
    frame += static_cast<double>(rods) * bytes_per_rod(dataset);
  for (const RodDataset& dataset : mesh_datasets(rods, settings.segments, !settings.radii.empty())) {
    mesh += static_cast<double>(rods) * bytes_per_rod(dataset);
  }
  return mesh + frame * static_cast<double>(settings.cadence.count());
}

void Recorder::observe(const RodSource& rods, double time) {
  std::vector<FrameArray> arrays;
  for (Instrument* instrument : instruments_)
    std::ranges::move(instrument->measure(rods, time), std::back_inserter(arrays));
  RodSample sample(settings_.segments);

  RodFile file(carpet_, directory_, frame_name(frames()));
  file.set_attribute("time", time);
  for (const auto& [name, shape, first, values, storage, is_optional] : arrays)
    file.add(name, SharedArray{shape, {{first, values}}}, storage);
  file.write(settings_.datasets(), [&](Index local, auto rows) {
    rods.sample(local, sample);
    for (Instrument* instrument : instruments_) instrument->note(local, sample);
    auto row = rows.begin();
    for (const FrameField& field : settings_.fields) field.fill(sample, *row++);
    for (const TermField& field : settings_.term_fields) fill_term_field(field, local, time, *row++);
  });
  file.publish();
  for (const TermField& field : settings_.term_fields) {
    term_components_[field.name].resize(frames());
    term_components_[field.name].push_back(field.components);
  }
  const auto note_optional = [&](const std::string& dataset) {
    optional_[dataset].resize(frames());
    optional_[dataset].push_back(1);
  };
  for (const FrameArray& array : arrays) {
    if (array.is_optional) note_optional(array.name);
  }
  if (has_base_loads()) note_optional(base_force_dataset);
  series_.open_row(time);
  for (Instrument* instrument : instruments_) instrument->conclude(series_, time);
  series_.close_row(carpet_.ranks());

  carpet_.ranks().on_first([&] {
    append_to(directory_.path("series.csv"), series_.line(frames() - 1));
    if (Clock::now() >= next_index_) write_index();
  });
}

void Recorder::fill_term_field(const TermField& field, Index local, double time,
                               std::span<double> row) const {
  std::ranges::fill(row, 0);
  field.fill(local, row);
  if (std::ranges::none_of(row, [](double value) { return std::isnan(value); })) return;
  throw not_a_number(field.name, carpet_.numbers()[local], time);
}

std::vector<RodDataset> Recorder::term_datasets_of(Index frame) const {
  std::vector<RodDataset> datasets;
  for (const auto& [field, components] : term_components_) {
    if (frame < std::ssize(components) && components[frame] > 0)
      datasets.push_back(settings_.dataset_of_term(field, static_cast<int>(components[frame])));
  }
  return datasets;
}

/// The index is rewritten whole, so a long run of quick frames lets it lag rather than spend its time here.
void Recorder::write_index() {
  constexpr int run_time_per_index_time = 100;
  const auto start = Clock::now();
  if (carpet_.total_rods() > 0)
    directory_.write(
        "carpet.xmf",
        xdmf_index(carpet_.total_rods(), settings_.segments, !settings_.radii.empty(), settings_.fields,
                   std::bind_front(&Recorder::term_datasets_of, this), series_.times()));
  const FrameList list{series_.times(), optional_};
  if (has_base_loads())
    directory_.write("bases.xmf",
                     xdmf_bases_index(carpet_.total_rods(), settings_.fields.front().dataset, list));
  for (const Instrument* instrument : instruments_) instrument->write_indexes(directory_, list);
  next_index_ = start + run_time_per_index_time * (Clock::now() - start);
}

void Recorder::finish() {
  carpet_.ranks().on_first([&] {
    if (frames() > 0) write_index();
  });
}

}  // namespace metachron
