#pragma once

#include <mpi.h>

#include <filesystem>
#include <map>
#include <memory>

#include "insitu/channel.hpp"

namespace metachron {

/// A Catalyst script: all that the program knows of ParaView. A plugin implements it.
///
/// Every member but `take_messages` is collective. Once a stage has failed on one rank, `failed` is true on
/// all, and later stages do nothing.
class Pipeline {
 public:
  using Channels = std::map<std::string, Channel>;

  /// What this rank has to report, each the first of its kind.
  struct Messages {
    std::string failure;  ///< why the script cannot go on, on the ranks where it went wrong
    std::string error;    ///< from a filter or writer, after which ParaView goes on
    std::string warning;
  };

  virtual ~Pipeline() = default;

  /// Imports the script, and writes nothing.
  virtual void load(const std::filesystem::path& script, const Channels& blanks) = 0;
  /// From now on, extracts and files with relative names go to `directory`.
  virtual void start(const std::filesystem::path& directory) = 0;
  /// The channels that the script wants at this step, the same on all ranks.
  virtual std::vector<std::string> request(Index step, double time) = 0;
  virtual void execute(const Channels& channels) = 0;
  virtual void finish() = 0;

  virtual bool failed() const = 0;
  virtual Messages take_messages() = 0;
};

/// What the plugin exports. Collective. The number in its name changes whenever these types do.
extern "C" Pipeline* metachron_new_pipeline_1(MPI_Comm comm);

}  // namespace metachron
