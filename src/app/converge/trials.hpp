#pragma once

#include "app/command_line.hpp"
#include "app/deadline.hpp"
#include "app/log.hpp"
#include "measure/mean_flows.hpp"
#include "output/checkpoint.hpp"
#include "simulation/engine.hpp"

namespace metachron {

/// One run of a study.
struct Trial {
  std::vector<Figures> beats;  ///< the means after each beat, from the first that has any
  Figures scales;              ///< of the last, as Pumping gives them
  int periods = 0;             ///< for which it ran
  std::string failure;         ///< why it could not be made or finished, if so

  std::vector<double> beats_of(const std::string& mean) const;
};

/// Thrown on all ranks when a signal or the wall time has stopped a trial.
struct StudyStopped : SharedError {
  explicit StudyStopped(const std::string& reason) : SharedError(ExitCode::stopped, reason) {}
};

/// Runs the deck with some keys changed, beat by beat, and writes no frames. It keeps each finished trial in
/// trials.json and an unfinished one in a checkpoint, so a study that is begun again goes on where it was.
/// All members are collective.
class Trials : private Driver {
 public:
  /// `period` is that of the slowest rod, and no trial lasts more than `most_periods`.
  Trials(const Request& request, const Deck& deck, double period, int most_periods, const Ranks& ranks,
         Log& log);

  /// Goes on until the trial `is_enough`, which is asked after each period.
  Trial run(const Figures& keys, const std::function<bool(const Trial&)>& is_enough);

  OutputDirectory& directory() { return directory_; }

 private:
  void open();
  Trial simulate(const std::string& name, const Figures& keys,
                 const std::function<bool(const Trial&)>& is_enough);
  bool conclude_turn() override;
  void store();

  const Request& request_;
  const Ranks& ranks_;
  Log& log_;
  std::map<std::string, std::string> settings_;  ///< what the study is of
  double period_;
  int most_periods_;
  OutputDirectory directory_;
  std::map<std::string, Trial> finished_;

  // Of the trial under way.
  std::optional<Deadline> deadline_;
  std::function<double()> share_of_beat_;
  std::string reason_to_stop_;
};

}  // namespace metachron
