#pragma once

#include <chrono>

#include "output/frame_fields.hpp"
#include "output/observer.hpp"
#include "output/series.hpp"

namespace metachron {

/// Writes the frames, and with them their index and the series, so that each rod is sampled once.
class Recorder : public Observer {
 public:
  struct Settings {
    Cadence cadence;
    int segments;
    double viscosity;
    std::vector<FrameField> fields;
  };

  Recorder(const Carpet& carpet, OutputDirectory& directory, Settings settings)
      : carpet_(carpet), directory_(directory), settings_(std::move(settings)) {}

  /// What a whole run's frames, index and series take on the disk.
  static double disk_bytes(Index rods, const Settings& settings);

  const char* name() const override { return "frames"; }
  Cadence cadence() const override { return settings_.cadence; }
  void observe(const RodSource& rods, double time) override;
  std::vector<double> state() const override;
  void start(std::span<const double> state) override;
  void finish() override;

  Index frames() const { return std::ssize(times_); }
  const SeriesRow& latest() const { return rows_.back(); }

 private:
  void write_index();

  const Carpet& carpet_;
  OutputDirectory& directory_;
  Settings settings_;
  std::vector<double> times_;
  std::vector<SeriesRow> rows_;
  std::chrono::steady_clock::time_point next_index_;
};

}  // namespace metachron
