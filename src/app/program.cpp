#include "metachron/app/program.hpp"

#include <csignal>
#include <cstdio>

#include "app/command_line.hpp"
#include "app/commands.hpp"
#include "app/stop_signals.hpp"
#include "parallel/launch.hpp"
#include "parallel/petsc.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

/// MPI, unless the caller has started it.
class MpiSession {
 public:
  MpiSession() {
    MPI_Initialized(&was_running_);
    if (was_running_ != 0) return;
    forgo_shared_file_pointers();
    const LoneStep alone;
    MPI_Init(nullptr, nullptr);
  }
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession() {
    if (was_running_ == 0) MPI_Finalize();
  }

 private:
  int was_running_ = 0;
};

/// Runs `work` on all ranks, and turns a failure into one message and an exit code.
ExitCode guarded(const Ranks& ranks, const std::function<ExitCode()>& work) {
  ExitCode code = ExitCode::finished;
  try {
    ranks.collectively([&] { code = work(); });
  } catch (const SharedError& error) {
    if (ranks.is_first()) print_error(error);
    code = error.code();
  }
  return code;
}

ExitCode execute(const Request& request, const Ranks& ranks) {
  switch (request.command) {
    case Command::run:
      return run_command(request, ranks);
    case Command::check:
      return check_command(request, ranks);
    case Command::converge:
      return converge_command(request, ranks);
    case Command::compare:
      return compare_command(request, ranks);
    case Command::paper:
      return paper_command(request, ranks);
    case Command::bench:
      return bench_command(request, ranks);
    case Command::beat:
      return beat_command(request, ranks);
    case Command::print:
      break;
  }
  return ExitCode::finished;
}

/// Prints the help or the version, which must work also where MPI cannot start. Returns whether it has.
bool print_without_mpi(const std::vector<std::string>& arguments) {
  int is_running = 0;
  MPI_Initialized(&is_running);
  try {
    const Request request = parse_command_line(arguments);
    if (request.command != Command::print) return false;
    if (is_running != 0 ? Ranks(MPI_COMM_WORLD).is_first() : !is_later_rank())
      std::fputs(request.text.c_str(), stdout);
    return true;
  } catch (const std::exception&) {
    return false;  // The ranks report it together.
  }
}

}  // namespace

int run_program(const std::vector<std::string>& arguments) {
  // First of all, since a batch system may ask for a stop while we are still starting.
  StopSignals signals;
  if (print_without_mpi(arguments)) return static_cast<int>(ExitCode::finished);
  const MpiSession mpi;
  const Ranks ranks(MPI_COMM_WORLD);
  // A file-size limit should be an error that we report, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);

  return static_cast<int>(guarded(ranks, [&] {
    Request request;
    ranks.together([&] { request = parse_command_line(arguments); });
    if (request.command != Command::run && request.command != Command::compare &&
        request.command != Command::converge)
      signals.release();
    const PetscSession petsc(request.petsc_options);
    return guarded(ranks, [&] { return execute(request, ranks); });
  }));
}

}  // namespace metachron
