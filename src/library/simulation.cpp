// The door to a LiveCarpet: each call finds MPI and PETSc running, and all ranks agreed.
#include "metachron/simulation.hpp"

#include <tuple>

#include "library/input.hpp"
#include "library/live_carpet.hpp"
#include "library/roll_call.hpp"
#include "library/runtime.hpp"

namespace metachron {
namespace {

using Call = RollCall::Call;

MPI_Comm usable_communicator(MPI_Comm communicator) {
  require_mpi();
  int joins_two_groups = 0;
  if (communicator != MPI_COMM_NULL) MPI_Comm_test_inter(communicator, &joins_two_groups);
  if (communicator == MPI_COMM_NULL || joins_two_groups != 0) {
    throw Error(ExitCode::bad_input,
                "a simulation needs a communicator of one group that holds this rank, not MPI_COMM_NULL or "
                "an intercommunicator.");
  }
  if (communicator == MPI_COMM_WORLD) {
    // It lasts until MPI ends, and so notices a rank that has exited between two simulations.
    static auto* const world = new RollCall(MPI_COMM_WORLD);
    world->answer(Call::make);
  }
  return communicator;
}

}  // namespace

class Simulation::Implementation {
 public:
  Implementation(const std::optional<std::filesystem::path>& file, const Settings& settings,
                 MPI_Comm communicator)
      : roll_(usable_communicator(communicator)), ranks_(roll_.ranks()) {
    ranks_.together([&] { petsc_ = PetscLease::take(); });
    const LibraryCall call;
    const OwnOptions options(*petsc_);
    ranks_.collectively(
        [&] { carpet_ = std::make_unique<LiveCarpet>(ranks_, read_input(ranks_, file, settings)); });
  }
  Implementation(const Implementation&) = delete;
  Implementation& operator=(const Implementation&) = delete;
  ~Implementation() {
    if (!petsc_->is_valid()) std::ignore = carpet_.release();
  }

  const Ranks& ranks() const { return ranks_; }
  const PetscLease& petsc() const { return *petsc_; }
  const LiveCarpet& carpet() const { return *carpet_; }

  LiveCarpet& running_carpet() {
    if (petsc_->is_valid()) return *carpet_;
    throw Error(ExitCode::bad_input,
                "MPI or PETSc has ended under this simulation. End them after its last use.");
  }

  /// Collective.
  void perform(Call call, const Pair& arguments, const std::function<void(LiveCarpet&)>& work) {
    LiveCarpet& live = running_carpet();
    if (live.callbacks().is_running()) {
      throw Error(ExitCode::bad_input,
                  "a force or an observer cannot advance, change, gather or measure its own simulation. Do "
                  "that between the calls of advance_to.");
    }
    const LibraryCall under_way;
    roll_.answer(call, arguments);
    try {
      ranks_.collectively([&] { work(live); });
    } catch (const SharedError&) {
      live.callbacks().forget();
      throw;
    }
    live.callbacks().rethrow();
  }

 private:
  RollCall roll_;
  Ranks ranks_;
  std::shared_ptr<PetscLease> petsc_;
  std::unique_ptr<LiveCarpet> carpet_;
};

Simulation::Simulation(const std::filesystem::path& deck, const Settings& overrides, MPI_Comm communicator)
    : self_(std::make_unique<Implementation>(deck, overrides, communicator)) {}

Simulation::Simulation(const Settings& settings, MPI_Comm communicator)
    : self_(std::make_unique<Implementation>(std::nullopt, settings, communicator)) {}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

void Simulation::add_force(Force force, const ForceOptions& options) {
  self_->perform(Call::add_force, {options.time_scale, static_cast<double>(options.scope)},
                 [&](LiveCarpet& live) {
                   const OwnOptions own(self_->petsc());
                   live.add_force(std::move(force), options);
                 });
}

void Simulation::add_observer(Observer observer, double interval, Scope scope) {
  self_->perform(Call::add_observer, {interval, static_cast<double>(scope)},
                 [&](LiveCarpet& live) { live.add_observer(std::move(observer), interval, scope); });
}

void Simulation::advance_to(double time, const std::function<void()>& interrupt) {
  self_->perform(Call::advance_to, {time, interrupt ? 1.0 : 0.0},
                 [&](LiveCarpet& live) { live.advance_to(time, interrupt); });
}

Rods Simulation::rods(Scope scope) const {
  if (scope == Scope::rank) return self_->running_carpet().rods(scope);
  Rods all;
  self_->perform(Call::rods, {}, [&](LiveCarpet& live) { all = live.rods(scope); });
  return all;
}

std::map<std::string, double> Simulation::totals() const {
  Figures totals;
  self_->perform(Call::totals, {}, [&](LiveCarpet& live) { totals = live.totals(); });
  return totals;
}

std::map<std::string, double> Simulation::means() const {
  Figures means;
  self_->perform(Call::means, {}, [&](LiveCarpet& live) { means = live.means(); });
  return means;
}

std::vector<Triple> Simulation::flow_at(std::span<const Triple> points) const {
  std::vector<Triple> flow;
  self_->perform(Call::flow_at, {}, [&](LiveCarpet& live) { flow = live.flow_at(points); });
  return flow;
}

void Simulation::average_flow_at(std::span<const Triple> points) {
  self_->perform(Call::average_flow_at, {}, [&](LiveCarpet& live) { live.average_flow_at(points); });
}

std::vector<Triple> Simulation::mean_flow() const {
  std::vector<Triple> flow;
  self_->perform(Call::mean_flow, {}, [&](LiveCarpet& live) { flow = live.mean_flow(); });
  return flow;
}

std::vector<double> Simulation::pressure_at(std::span<const Triple> points) const {
  std::vector<double> pressures;
  self_->perform(Call::pressure_at, {}, [&](LiveCarpet& live) { pressures = live.pressure_at(points); });
  return pressures;
}

std::vector<Triple> Simulation::shear_stress_at(std::span<const Triple> points) const {
  std::vector<Triple> stresses;
  self_->perform(Call::shear_stress_at, {},
                 [&](LiveCarpet& live) { stresses = live.shear_stress_at(points); });
  return stresses;
}

std::vector<std::array<double, 6>> Simulation::body_loads() const {
  std::vector<BodyLoad> loads;
  self_->perform(Call::body_loads, {}, [&](LiveCarpet& live) { loads = live.body_loads(); });
  return loads;
}

BodyMotions Simulation::bodies() const {
  return self_->carpet().bodies();
}

double Simulation::time() const {
  return self_->carpet().time();
}

const std::vector<std::string>& Simulation::warnings() const {
  return self_->carpet().warnings();
}

int Simulation::rank() const {
  return self_->ranks().rank();
}

int Simulation::ranks() const {
  return self_->ranks().size();
}

}  // namespace metachron
