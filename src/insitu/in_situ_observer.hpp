#pragma once

#include "insitu/channel_source.hpp"
#include "insitu/extracts.hpp"
#include "insitu/pipeline.hpp"
#include "parallel/ranks.hpp"
#include "simulation/observer.hpp"

namespace metachron {

/// Feeds channels to a Catalyst script. Once the run has begun, the script's failure is only a warning.
class InSituObserver : public Observer {
 public:
  using Sources = std::vector<std::unique_ptr<ChannelSource>>;
  using Warn = std::function<void(const std::string&)>;

  /// Collective. Starts ParaView and loads the script, or throws SharedError (bad_input).
  InSituObserver(const Ranks& ranks, std::filesystem::path script, Cadence cadence, Sources sources,
                 OutputDirectory& directory, Warn warn);

  const char* name() const override { return "catalyst"; }
  Cadence cadence() const override { return cadence_; }
  void observe(const RodSource& rods, double time) override;
  void save(StateParts& parts) const override { parts[name()] = {static_cast<double>(step_)}; }
  void start(const StateParts& parts) override;
  void finish() override;

 private:
  std::string first_of(const std::string& message) const;
  std::string review();
  void require_ready(const char* complaint);
  void conclude_stage(const std::string& when, Index step);

  Ranks ranks_;
  std::filesystem::path script_;
  Cadence cadence_;
  Sources sources_;
  Extracts extracts_;
  Warn warn_;
  std::unique_ptr<Pipeline> pipeline_;
  Index step_ = 0;  ///< Catalyst's time step, which numbers the extracts
  bool running_ = false;
  bool error_shown_ = false;
  bool warning_shown_ = false;
};

}  // namespace metachron
