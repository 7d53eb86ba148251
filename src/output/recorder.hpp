#pragma once

#include <chrono>

#include "output/frame_fields.hpp"
#include "output/instrument.hpp"
#include "simulation/observer.hpp"

namespace metachron {

/// Writes the frames, and with them their index and the series, so that each rod is sampled once.
class Recorder : public Observer {
 public:
  struct Settings {
    Cadence cadence;
    int segments;
    std::vector<FrameField> fields;
    std::vector<TermField> term_fields{};  ///< which a restart may add or drop
    std::vector<double> radii{};           ///< of the deck's rod's segments, if rods differ in them

    RodDataset dataset_of_term(const std::string& name, int components) const {
      return term_dataset(name, components, segments, fields.front().dataset.storage);
    }
    std::vector<RodDataset> datasets() const;
  };

  Recorder(const Carpet& carpet, OutputDirectory& directory, Settings settings)
      : carpet_(carpet), directory_(directory), settings_(std::move(settings)) {}

  /// What a whole run's frames, index and series take on the disk.
  static double disk_bytes(Index rods, const Settings& settings);

  const char* name() const override { return "frames"; }
  Cadence cadence() const override { return settings_.cadence; }
  void observe(const RodSource& rods, double time) override;
  void save(StateParts& parts) const override;
  void start(const StateParts& parts) override;
  void finish() override;

  /// Before `start`. It must outlive the recorder's work.
  void attach(Instrument& instrument);
  /// Stands in for an instrument that does not apply, but whose columns every run has.
  void add_zero_columns(const std::vector<std::string>& names) { series_.add_columns(names); }

  Index frames() const { return std::ssize(series_.times()); }
  const Series& series() const { return series_; }

 private:
  void fill_term_field(const TermField& field, Index local, double time, std::span<double> row) const;
  std::vector<RodDataset> term_datasets_of(Index frame) const;
  bool has_base_loads() const;
  void write_index();

  const Carpet& carpet_;
  OutputDirectory& directory_;
  Settings settings_;
  std::vector<Instrument*> instruments_;
  Series series_;
  /// The components that each term's field has in each frame, or 0 where it is absent.
  std::map<std::string, std::vector<double>> term_components_;
  std::map<std::string, std::vector<double>> optional_;  ///< as in FrameList
  std::chrono::steady_clock::time_point next_index_;
};

}  // namespace metachron
