#pragma once

#include <chrono>

#include "output/frame_fields.hpp"
#include "output/series.hpp"
#include "simulation/observer.hpp"

namespace metachron {

/// A dataset of a frame that is not split over the ranks. The first rank's values count.
struct FrameArray {
  std::string name;
  std::vector<Index> shape;
  std::vector<Triple> values;
  Storage storage;
};

/// Measures something of the whole carpet at each frame.
class Instrument {
 public:
  virtual ~Instrument() = default;

  /// Collective, before the frame's file is opened. Returns any datasets to add to it.
  virtual std::vector<FrameArray> measure(const RodSource& /*rods*/, double /*time*/) { return {}; }

  /// After `measure`, each local rod in turn as it is written. It must not communicate.
  virtual void note(Index /*local*/, const RodSample& /*rod*/) {}
  /// Collective. Once the file is closed; may add this rank's share to the row, which is then summed.
  virtual void conclude(SeriesRow& /*row*/, double /*time*/) {}

  /// On the first rank: writes the indexes that let ParaView open those datasets.
  virtual void write_indexes(OutputDirectory& /*directory*/, const std::vector<double>& /*times*/) const {}
};

/// Writes the frames, and with them their index and the series, so that each rod is sampled once.
class Recorder : public Observer {
 public:
  /// What turns the sums over the rods into flow rates and mean flow.
  struct Scales {
    double viscosity;
    double area;
  };
  struct Settings {
    Cadence cadence;
    int segments;
    Scales scales;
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

  /// It must outlive the recorder's work.
  void attach(Instrument& instrument) { instruments_.push_back(&instrument); }

  Index frames() const { return std::ssize(times_); }
  const SeriesRow& latest() const { return rows_.back(); }
  double largest(SeriesRow::Column column) const;

 private:
  void write_index();

  const Carpet& carpet_;
  OutputDirectory& directory_;
  Settings settings_;
  std::vector<Instrument*> instruments_;
  std::vector<double> times_;
  std::vector<SeriesRow> rows_;
  std::chrono::steady_clock::time_point next_index_;
};

}  // namespace metachron
