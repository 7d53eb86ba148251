#pragma once

#include <map>
#include <optional>

#include "output/directory.hpp"
#include "support/types.hpp"

namespace metachron {

/// The files that a pipeline writes. It writes them in a hidden folder, from which they come to catalyst/
/// after each step. So they appear whole, stand on the directory's list, and replace nobody else's files.
///
/// Only the first rank may call the members other than `drafts`.
class Extracts {
 public:
  explicit Extracts(OutputDirectory& directory) : directory_(directory) {}

  std::filesystem::path drafts() const { return directory_.path("catalyst/.drafts"); }

  /// Removes what a killed run wrote at `step` and later. Without a step, it goes on after the last one that
  /// wrote anything. Returns the step to go on with.
  Index start(std::optional<Index> step);
  void collect(Index step);
  void discard_drafts() const;

 private:
  void publish(const std::string& name, Index step);

  OutputDirectory& directory_;
  /// Files without a step's number in their name stay among the drafts, since the script may append to them.
  /// This holds the time and size with which each was last copied.
  std::map<std::string, std::pair<std::filesystem::file_time_type, std::uintmax_t>> lasting_;
};

}  // namespace metachron
