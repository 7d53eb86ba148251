#include "library/runtime.hpp"

#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <set>
#include <tuple>

#include "library/lasting_petsc.hpp"
#include "parallel/launch.hpp"
#include "parallel/ranks.hpp"

namespace metachron {
namespace {

int calls_under_way = 0;
int petsc_generation = 0;
bool keeps_petsc = false;
pid_t process_that_started_mpi = 0;

/// MPI_Finalize waits for all ranks. So a rank that fails, or that exits from a callback, leaves without it,
/// and the launcher ends the job.
void end_mpi(int status, void* /*unused*/) {
  if (getpid() != process_that_started_mpi || mpi_has_ended()) return;
  if (Ranks(MPI_COMM_WORLD).size() == 1 || (status == 0 && calls_under_way == 0)) MPI_Finalize();
}

std::set<std::string> environment_names() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    names.emplace(text.substr(0, text.find('=')));
  }
  return names;
}

/// Open MPI takes the signals of a crash. Without a launcher it also sets variables by which any child
/// process that uses MPI would mistake itself for this one.
void start_mpi() {
  constexpr std::array crashes{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV};
  std::array<struct sigaction, crashes.size()> handlers{};
  for (std::size_t i = 0; i < crashes.size(); ++i) sigaction(crashes[i], nullptr, &handlers[i]);
  const std::set<std::string> earlier_names = environment_names();

  int provided = 0;
  {
    const LoneStep alone;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  }

  for (std::size_t i = 0; i < crashes.size(); ++i) sigaction(crashes[i], &handlers[i], nullptr);
  if (Ranks(MPI_COMM_WORLD).size() == 1) {
    for (const std::string& name : environment_names()) {
      if (!earlier_names.contains(name)) unsetenv(name.c_str());
    }
  }
  process_that_started_mpi = getpid();
  on_exit(end_mpi, nullptr);
}

}  // namespace

bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

void require_mpi() {
  if (mpi_has_ended()) {
    throw Error(ExitCode::bad_input,
                "MPI has ended, and cannot start again. Call MPI_Finalize after the last simulation, and "
                "MPI_Init before any run_program.");
  }
  int running = 0;
  MPI_Initialized(&running);
  if (running == 0) start_mpi();
}

void keep_petsc_running() {
  keeps_petsc = true;
}

std::shared_ptr<PetscLease> PetscLease::take() {
  static std::weak_ptr<PetscLease> current;
  std::shared_ptr<PetscLease> lease = current.lock();
  if (!lease || !lease->is_valid()) current = lease = std::make_shared<PetscLease>();
  static auto* const kept = new std::shared_ptr<PetscLease>;
  if (keeps_petsc) *kept = lease;
  return lease;
}

PetscLease::PetscLease() : generation_(petsc_generation) {
  if (PetscInitializeCalled == PETSC_FALSE) {
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    session_ = std::make_unique<PetscSession>(std::vector<std::string>{});
    // For a caller who goes on to use this PETSc.
    PETSC_COMM_WORLD = earlier_world_ == MPI_COMM_NULL ? MPI_COMM_WORLD : earlier_world_;
  }
  check(PetscRegisterFinalize([]() -> PetscErrorCode {
    ++petsc_generation;
    return PetscErrorCode{};
  }));
}

PetscLease::~PetscLease() {
  if (is_callers()) return;
  if (!is_valid()) std::ignore = session_.release();
  if (session_) PETSC_COMM_WORLD = MPI_COMM_SELF;
  session_.reset();
  if (PetscInitializeCalled == PETSC_FALSE) PETSC_COMM_WORLD = earlier_world_;
}

bool PetscLease::is_valid() const {
  return generation_ == petsc_generation && !mpi_has_ended();
}

LibraryCall::LibraryCall() {
  ++calls_under_way;
}

LibraryCall::~LibraryCall() {
  --calls_under_way;
}

OwnOptions::OwnOptions(const PetscLease& petsc) {
  if (!petsc.is_callers()) return;
  check(PetscOptionsCreate(none_.address()));
  check(PetscOptionsPush(none_));
}

OwnOptions::~OwnOptions() {
  if (none_ != nullptr) static_cast<void>(PetscOptionsPop());
}

}  // namespace metachron
