#pragma once

#include <map>
#include <optional>
#include <set>

#include "carpet/rod_source.hpp"
#include "output/rod_file.hpp"
#include "simulation/observer.hpp"

namespace metachron {

/// All of a checkpoint but the rods and the shared arrays. It is the same on every rank.
struct RunState {
  double time = 0;                                   ///< of the rod that is furthest ahead
  std::map<std::string, std::string> settings;       ///< what the run was, for a restart to compare with
  std::map<std::string, std::vector<double>> parts;  ///< the time loop's and the observers' own, by name
};

/// A table of which this rank has the rows with these numbers. It points into `rows`.
SharedArray array_of_rows(std::span<const Index> numbers, Index all_rows, Index width,
                          std::span<const double> rows);

/// The numbered files in checkpoint/. The last two are kept. All members are collective.
class Checkpoints {
 public:
  Checkpoints(const Carpet& carpet, OutputDirectory& directory) : carpet_(carpet), directory_(directory) {}

  /// If `durable`, waits until the checkpoint and all earlier output would outlast a power cut.
  void write(const RodSource& rods, const RunState& state, const SharedArrays& arrays, bool durable);

  struct Search {
    std::optional<RunState> found;
    std::vector<std::string> damaged;  ///< the paths of newer ones that were passed over
  };

  /// Reads the newest intact checkpoint's run state, and changes nothing.
  Search find();

  /// Gives the rods their state from the checkpoint that was found.
  void load(RodSource& rods) const;

  /// Reads this rank's rows of a table that is kept beside the rods' state, if it is there.
  void load(const std::string& table, Index width,
            const std::function<void(Index local, std::span<const double>)>& take) const;

  /// Reads a run of a shared array from the checkpoint that was found.
  void load_shared(const std::string& name, Index first, std::span<double> values) const;
  /// The names of two such arrays: the tracers' motion, and a table with a row for each rod.
  static constexpr const char* tracers_dataset = "state_of_tracers";
  static std::string table_dataset(const std::string& table) { return "rods_of_" + table; }

  /// The checkpoint last found or written.
  std::filesystem::path path() const { return directory_.path(name_of(current_)); }

 private:
  static std::string name_of(Index number);
  std::vector<Index> numbers_on_disk() const;
  Handle open() const;
  void read_rows(hid_t dataset, Index width,
                 const std::function<void(Index local, std::span<const double>)>& take) const {
    read_rows(dataset, width, carpet_.numbers(), carpet_.total_rods(), take);
  }
  void read_rows(hid_t dataset, Index width, std::span<const Index> numbers, Index all_rows,
                 const std::function<void(Index local, std::span<const double>)>& take) const;
  void sync_output(const std::string& checkpoint);

  const Carpet& carpet_;
  OutputDirectory& directory_;
  Index current_ = -1;
  std::set<std::string> synced_;
};

}  // namespace metachron
