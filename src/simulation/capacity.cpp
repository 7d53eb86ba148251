#include "simulation/capacity.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>

#include "parallel/petsc.hpp"
#include "physics/stokes/surface/surface.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

double free_memory() {
  std::ifstream table("/proc/meminfo");
  for (std::string word; table >> word;) {
    if (double kibibytes = 0; word == "MemAvailable:" && table >> kibibytes) return kibibytes * 1024;
  }
  return unlimited;
}

/// Containers and SLURM limit memory through the process's control group, or one above it.
double control_group_limit() {
  double least = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    for (fs::path group = line.substr(line.find('/'));; group = group.parent_path()) {
      std::ifstream file(unified ? "/sys/fs/cgroup" / group.relative_path() / "memory.max"
                                 : "/sys/fs/cgroup/memory" / group.relative_path() / "memory.limit_in_bytes");
      if (double limit = 0; file >> limit) least = std::min(least, limit);
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

double process_limit() {
  rlimit limit{};
  const bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return limited ? static_cast<double>(limit.rlim_cur) : unlimited;
}

int ranks_on_this_node(const Ranks& ranks) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks.comm(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const int size = Ranks(node).size();
  MPI_Comm_free(&node);
  return size;
}

}  // namespace

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

double bytes_of_rods(const Problem& problem, const Footprint& footprint, int ranks) {
  // The problem keeps its share of a table of roots too.
  const int copies_of_roots = problem.carpet.has_table() ? 2 : 1;
  // While the bodies' blobs are shared out, each rank lists them all.
  constexpr double listed_blob = 100;
  return std::ceil(static_cast<double>(problem.carpet.rods()) / ranks) *
             (footprint.memory + static_cast<double>(Carpet::bytes_per_rod * copies_of_roots)) +
         static_cast<double>(problem.surface.summary.count) * (Surface::bytes_per_blob / ranks + listed_blob);
}

double least_ranks_for_indices(const Problem& problem, const Footprint& footprint) {
  const auto rods = static_cast<double>(problem.carpet.rods()),
             most = static_cast<double>(most_petsc_entries);
  if (rods * footprint.indexed_in_all > most) {
    throw Error(
        ExitCode::bad_input,
        fmt::format(
            "this PETSc can index the solves of at most {:.0f} such rods, on any number of ranks, and the "
            "carpet has {:.0f}. Lower carpet.count or rod.segments, or build with a PETSc configured "
            "--with-64-bit-indices.",
            std::floor(most / footprint.indexed_in_all), rods));
  }
  return std::ceil(rods * footprint.indexed_on_rank / most);
}

void require_memory(double bytes_per_rank, const Ranks& ranks) {
  const int neighbours = ranks_on_this_node(ranks);
  ranks.together([&] {
    const double needed = bytes_per_rank * neighbours;
    const double available = std::min({free_memory(), control_group_limit(), process_limit() * neighbours});
    if (needed <= available) return;
    throw Error(ExitCode::bad_input,
                fmt::format("this run needs about {} of memory on a node that has {} available. Lower "
                            "carpet.count or rod.segments, or use more nodes.",
                            format_bytes(needed), format_bytes(available)));
  });
}

void require_disk(double bytes, const fs::path& directory, double freed) {
  std::error_code error;
  fs::path existing = directory;
  while (!fs::exists(existing, error) && existing.has_relative_path()) existing = existing.parent_path();
  const fs::space_info space = fs::space(existing, error);
  const double available = static_cast<double>(space.available) + freed;
  if (error || space.capacity == 0 || bytes <= available) return;

  // With next to no room, it is the disk that is at fault, not the deck.
  const bool full = available < 1e5;
  throw Error(full ? ExitCode::io : ExitCode::bad_input,
              fmt::format("this run would write about {} to {}, where the disk has {} of space left. Raise "
                          "output.interval, set output.precision = \"float32\", free some space, or choose "
                          "another place with --output.",
                          format_bytes(bytes), directory.string(), format_bytes(available)));
}

}  // namespace metachron
