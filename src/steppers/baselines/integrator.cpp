#include "steppers/baselines/integrator.hpp"

#include <fmt/format.h>
#include <petscdmshell.h>

#include <algorithm>

#include "steppers/baselines/block_thomas.hpp"
#include "support/error.hpp"

namespace metachron::baseline {
namespace {

/// For calls that act on PETSc's options. These are the same on all ranks, so all refuse them together.
void check_options(PetscErrorCode code) {
  constexpr std::array refusals{PETSC_ERR_SUP,        PETSC_ERR_USER_INPUT,       PETSC_ERR_ARG_WRONG,
                                PETSC_ERR_ARG_INCOMP, PETSC_ERR_ARG_UNKNOWN_TYPE, PETSC_ERR_ARG_OUTOFRANGE};
  try {
    check(code);
  } catch (const Error& error) {
    if (std::ranges::find(refusals, code) == refusals.end()) throw;
    throw SharedError(ExitCode::bad_input, error.what());
  }
}

/// No exception may pass through PETSc's frames.
template <class Work>
PetscErrorCode callback(const Work& work) {
  try {
    work();
    return petsc_success;
  } catch (const std::exception& error) {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", error.what());
  }
}

bool has_option(const char* name) {
  PetscBool found = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, name, &found));
  return found == PETSC_TRUE;
}

template <class Object>
bool has_type(Object object, const char* type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(object), type, &same));
  return same == PETSC_TRUE;
}

/// PETSc's ILU remembers a zero pivot, and would refuse every later matrix.
void forget_failed_factors(PC blocks) {
  PetscInt count = 0;
  KSP* solvers = nullptr;
  check(PCBJacobiGetSubKSP(blocks, &count, nullptr, &solvers));
  for (KSP solver : std::span(solvers, count)) {
    PC pc = nullptr;
    Mat factors = nullptr;
    check(KSPGetPC(solver, &pc));
    if (!has_type(pc, PCILU)) continue;
    check(PCFactorGetMatrix(pc, &factors));
    check(MatFactorClearError(factors));
    check(PCSetFailedReason(pc, PC_NOERROR));
  }
  check(PCSetFailedReason(blocks, PC_NOERROR));
}

PetscErrorCode own_failure(PC pc, PCFailedReason* reason) {
#if PETSC_VERSION_LT(3, 22, 0)
  return PCGetFailedReasonRank(pc, reason);
#else
  return PCGetFailedReason(pc, reason);
#endif
}

/// A singular block is known only to its rank, which would leave Newton's method while the others wait.
PetscErrorCode share_failed_factors(KSP ksp, Vec /*b*/, Vec /*x*/, void* ranks) {
  PC pc = nullptr;
  PetscBool is_blocked = PETSC_FALSE;
  PCFailedReason reason = PC_NOERROR;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(pc), PCBJACOBI, &is_blocked));
  if (is_blocked == PETSC_FALSE) return petsc_success;
  PetscCall(own_failure(pc, &reason));
  if (reason != PC_NOERROR) PetscCall(callback([&] { forget_failed_factors(pc); }));
  PetscCall(KSPSetUp(ksp));
  PetscCall(KSPSetUpOnBlocks(ksp));
  PetscCall(own_failure(pc, &reason));
  const bool failed = static_cast<const Ranks*>(ranks)->max(reason != PC_NOERROR) > 0;
  return failed ? PCSetFailedReason(pc, PC_SUBPC_ERROR) : petsc_success;
}

}  // namespace

Integrator::Integrator(Dae& dae, const Carpet& carpet, double error_per_step)
    : dae_(dae), carpet_(carpet), shape_(dae.shape()), band_(shape_.size() * shape_.width()) {
  for (int i = 0; i < shape_.size(); ++i) weights_.push_back(dae.weight(i));
  create_matrix();
  check(MatCreateVecs(matrix_, state_.address(), residual_.address()));
  carpet.ranks().together([&] {
    const LocalArray<double> x(state_);
    for (Index local = 0; local < carpet.local_rods(); ++local) {
      const std::span<double> rod(&x[local * shape_.size()], weights_.size());
      dae.start(carpet.root(local), rod);
      dae.add_flaw(carpet.root(local), carpet.numbers()[local], rod);
    }
  });
  configure(error_per_step);
}

void Integrator::create_matrix() {
  const Ranks& ranks = carpet_.ranks();
  const double unknowns = static_cast<double>(carpet_.total_rods()) * shape_.size();
  const double entries = ranks.max(static_cast<double>(carpet_.local_rods() * std::ssize(band_)));
  if (std::max(unknowns, entries) > static_cast<double>(most_petsc_entries)) {
    throw SharedError(
        ExitCode::bad_input,
        fmt::format("the implicit stepper has {:.3g} unknowns and {:.3g} matrix entries on a rank, "
                    "more than this PETSc can index. Use fewer rods, more ranks, or a PETSc "
                    "configured --with-64-bit-indices.",
                    unknowns, entries));
  }
  const auto rows = static_cast<PetscInt>(carpet_.local_rods() * shape_.size());
  const PetscInt per_row = std::min(2 * shape_.reach + 1, shape_.blocks);
  check(MatCreateBAIJ(ranks.comm(), shape_.block_size, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, per_row,
                      nullptr, 0, nullptr, matrix_.address()));
  check(MatSetOption(matrix_, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
}

void Integrator::configure(double error_per_step) {
  check(TSCreate(carpet_.ranks().comm(), ts_.address()));
  check(TSSetApplicationContext(ts_, this));
  check(TSSetType(ts_, TSBDF));
  check(TSSetEquationType(ts_, TS_EQ_IMPLICIT));
  check(TSSetSolution(ts_, state_));
  check(TSSetIFunction(
      ts_, residual_,
      [](TS, PetscReal time, Vec x, Vec rate, Vec f, void* self) {
        return callback([&] { static_cast<Integrator*>(self)->form_residual(time, x, rate, f); });
      },
      this));
  check(TSSetIJacobian(
      ts_, matrix_, matrix_,
      [](TS, PetscReal time, Vec x, Vec rate, PetscReal shift, Mat jacobian, Mat assembled, void* self) {
        return callback([&] {
          static_cast<Integrator*>(self)->assemble(time, x, rate, shift, assembled);
          if (jacobian == assembled) return;
          // This moves a matrix-free operator to the new iterate.
          check(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
          check(MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY));
        });
      },
      this));
  // ARKIMEX discards the solver's matrix after its start, and would otherwise go on with a dense one.
  DM layout = nullptr;
  check(TSGetDM(ts_, &layout));
  check(DMShellSetMatrix(layout, matrix_));
  check(TSSetPostStage(ts_, [](TS ts, PetscReal, PetscInt stage, Vec* stages) {
    return callback([&] {
      Integrator* self = nullptr;
      check(TSGetApplicationContext(ts, &self));
      if (self->replayed_ != nullptr) check(VecCopy(self->replayed_, stages[stage]));
    });
  }));
  check(TSSetMaxTime(ts_, PETSC_MAX_REAL / 2));
  check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_STEPOVER));
  check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
  check(TSSetMaxSNESFailures(ts_, -1));
  check(TSSetMaxStepRejections(ts_, 30));
  check(TSSetTolerances(ts_, error_per_step > 0 ? error_per_step : 1e-5, nullptr, 0, nullptr));

  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts_, &adapt));
  check(TSAdaptSetType(adapt, error_per_step > 0 ? TSADAPTBASIC : TSADAPTNONE));
  // The error of a single rod must not drown in those of a large carpet. This choice has only an option.
  const bool own_norm = !has_option("-ts_adapt_wnormtype");
  if (own_norm) check(PetscOptionsSetValue(nullptr, "-ts_adapt_wnormtype", "INFINITY"));

  SNES snes = nullptr;
  KSP ksp = nullptr;
  PC pc = nullptr;
  SNESLineSearch search = nullptr;
  check(TSGetSNES(ts_, &snes));
  check(SNESSetType(snes, dae_.is_linear() ? SNESKSPONLY : SNESNEWTONLS));
  check(SNESSetTolerances(snes, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 16, PETSC_DEFAULT));
  check(SNESSetLagJacobian(snes, 2));
  if (!dae_.is_linear()) {
    // A shorter step is a better cure than a line search.
    check(SNESGetLineSearch(snes, &search));
    check(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  }
  check(SNESGetKSP(snes, &ksp));
  check(KSPSetType(ksp, dae_.couples_rods() ? KSPGMRES : KSPPREONLY));
  check(KSPGetPC(ksp, &pc));
  if (!use_block_thomas(pc, shape_)) check(PCSetType(pc, PCBJACOBI));
  check(KSPSetPreSolve(ksp, share_failed_factors, const_cast<Ranks*>(&carpet_.ranks())));
  if (dae_.couples_rods()) check(SNESSetUseMatrixFree(snes, PETSC_TRUE, PETSC_FALSE));

  const PetscErrorCode outcome = TSSetFromOptions(ts_);
  if (own_norm) check(PetscOptionsClearValue(nullptr, "-ts_adapt_wnormtype"));
  check_options(outcome);

  check(TSGetAdapt(ts_, &adapt));
  controls_error_ = !has_type(adapt, TSADAPTNONE);
  // PETSc 3.25 renamed it. Either name serves with any release.
  for (const char* name : {"-ts_dt", "-ts_time_step"})
    check_options(PetscOptionsGetReal(nullptr, nullptr, name, &requested_step_, nullptr));
  const std::array own_tests{"-snes_rtol", "-snes_atol", "-snes_stol", "-snes_convergence_test"};
  if (has_type(snes, SNESNEWTONLS) && std::ranges::none_of(own_tests, has_option)) {
    check(SNESSetConvergenceTest(
        snes,
        [](SNES solver, PetscInt iteration, PetscReal, PetscReal, PetscReal norm, SNESConvergedReason* reason,
           void* self) {
          return callback([&] { *reason = static_cast<Integrator*>(self)->judge(solver, iteration, norm); });
        },
        this, nullptr));
  }

  PetscReal absolute = 0, relative = 0;
  check(TSGetTolerances(ts_, &absolute, nullptr, &relative, nullptr));
  Vector tolerances;
  check(VecDuplicate(state_, tolerances.address()));
  {
    const LocalArray<double> array(tolerances);
    for (Index i = 0; i < carpet_.local_rods() * shape_.size(); ++i) {
      const double weight = weights_[i % shape_.size()];
      array[i] = weight > 0 ? absolute / weight : PETSC_INFINITY;
    }
  }
  check(TSSetTolerances(ts_, absolute, tolerances, relative, nullptr));
  check(VecDuplicate(state_, tolerances_.address()));
  check(VecCopy(tolerances, tolerances_));
  check_options(TSSetUp(ts_));
  check(TSRestartStep(ts_));
}

std::string Integrator::method() const {
  TSType type = nullptr;
  check(TSGetType(ts_, &type));
  PetscInt order = 0;
  if (has_type(ts(), TSBDF)) check(TSBDFGetOrder(ts_, &order));
  return order > 0 ? fmt::format("{}{}", type, order) : type;
}

void Integrator::form_residual(double time, Vec x, Vec rate, Vec f) {
  if (replayed_ != nullptr) return check(VecZeroEntries(f));
  const LocalArray<const double> state(x), change(rate);
  const LocalArray<double> result(f);
  const std::size_t size = shape_.size(), all = size * carpet_.local_rods();
  dae_.prepare(time, {state.data(), all}, {change.data(), all});
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    const Index first = local * shape_.size();
    dae_.residual({local, carpet_.root(local), time}, {&state[first], size}, {&change[first], size},
                  {&result[first], size});
  }
}

void Integrator::assemble(double time, Vec x, Vec rate, double shift, Mat matrix) {
  // PETSc keeps the factors of a matrix that has not been touched.
  if (dae_.is_linear() && std::abs(shift - assembled_shift_) < 1e-9 * shift) return;
  assembled_shift_ = shift;

  const LocalArray<const double> state(x), change(rate);
  const std::size_t size = shape_.size(), all = size * carpet_.local_rods();
  dae_.prepare(time, {state.data(), all}, {change.data(), all});
  PetscInt first_block = 0;
  check(MatGetOwnershipRange(matrix, &first_block, nullptr));
  first_block /= shape_.block_size;
  std::vector<PetscInt> columns(2 * shape_.reach + 1);
  for (Index local = 0; local < carpet_.local_rods(); ++local, first_block += shape_.blocks) {
    if (local == 0 || !dae_.is_linear()) {
      const Index first = local * shape_.size();
      std::ranges::fill(band_, 0);
      dae_.jacobian({local, carpet_.root(local), time}, {&state[first], size}, {&change[first], size}, shift,
                    band_);
    }
    for (int block = 0; block < shape_.blocks; ++block) {
      // PETSc passes over negative indices.
      for (int k = 0; k < std::ssize(columns); ++k) {
        const int column = block + k - shape_.reach;
        columns[k] = column >= 0 && column < shape_.blocks ? first_block + column : -1;
      }
      const PetscInt row = first_block + block;
      check(MatSetValuesBlocked(matrix, 1, &row, static_cast<PetscInt>(columns.size()), columns.data(),
                                &band_[block * shape_.block_size * shape_.width()], INSERT_VALUES));
    }
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

// The residual mixes forces and rates, and its rounding grows with the stiffness. So, as in DASSL, the test
// is on the updates. The first measures the step's truncation error, and what remains must be a small part of
// it.
SNESConvergedReason Integrator::judge(SNES snes, PetscInt iteration, double residual_norm) {
  if (!std::isfinite(residual_norm)) return SNES_DIVERGED_DTOL;
  if (residual_norm == 0) return SNES_CONVERGED_FNORM_ABS;
  if (iteration == 0) return SNES_CONVERGED_ITERATING;

  Vec vector = nullptr;
  check(SNESGetSolutionUpdate(snes, &vector));
  const LocalArray<const double> array(vector);
  double update = 0;
  const double* entry = array.data();
  for (Index local = 0; local < carpet_.local_rods(); ++local) {
    for (const double weight : weights_) update = std::max(update, weight * std::abs(*entry++));
  }
  update = carpet_.ranks().max(update);

  if (iteration == 1) first_update_ = update;
  // The first iteration has a fresh Jacobian, and squares the error.
  const double contraction = iteration == 1 ? 10 * update : update / last_update_;
  last_update_ = update;
  const double allowed = std::clamp(1e-3 * first_update_, 1e-13, 1e-5);
  if (update * std::min(contraction, 1.0) <= allowed) return SNES_CONVERGED_SNORM_RELATIVE;
  return update > 10 ? SNES_DIVERGED_DTOL : SNES_CONVERGED_ITERATING;
}

Integrator::Step Integrator::step(double time, double length, double shortest) {
  TSAdapt adapt = nullptr;
  PetscInt number = 0;
  check(TSGetAdapt(ts_, &adapt));
  if (!has_option("-ts_adapt_dt_min") && !has_option("-ts_adapt_dt_max")) {
    check(TSAdaptSetStepLimits(adapt, shortest, PETSC_MAX_REAL));
  }
  check(TSSetTime(ts_, time));
  check(TSSetTimeStep(ts_, length));
  check(TSGetStepNumber(ts_, &number));
  check_options(TSMonitor(ts_, number, time, state_));
  check_options(TSStep(ts_));
  if (!std::exchange(viewed_, true)) check_options(TSViewFromOptions(ts_, nullptr, "-ts_view"));

  Step result{};
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  check(TSGetConvergedReason(ts_, &reason));
  check(TSGetTime(ts_, &result.end));
  check(TSGetTimeStep(ts_, &result.proposal));
  result.succeeded = reason >= 0 && result.end > time;
  return result;
}

double Integrator::distance_from(Vec other) const {
  const LocalArray<const double> here(state_), there(other);
  double largest = 0;
  for (Index i = 0; i < carpet_.local_rods() * shape_.size(); ++i)
    largest = std::max(largest, weights_[i % shape_.size()] * std::abs(here[i] - there[i]));
  return carpet_.ranks().max(largest);
}

void Integrator::allow_share(double share) {
  if (has_option("-ts_atol")) return;
  Vec tolerances = nullptr;
  check(TSGetTolerances(ts_, nullptr, &tolerances, nullptr, nullptr));
  check(VecCopy(tolerances_, tolerances));
  check(VecScale(tolerances, share));
}

// TS offers no way to set a multistep method's history. So it steps through the saved times with a residual
// of zero, and each stage is overwritten by the saved state.
void Integrator::resume(std::span<const Vec> states, std::span<const double> times, Index steps) {
  const std::size_t first = has_type(ts(), TSBDF) ? 0 : states.size() - 1;
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts_, &adapt));
  check(VecCopy(states[first], state_));
  check(TSRestartStep(ts_));
  check(TSAdaptSetAlwaysAccept(adapt, PETSC_TRUE));
  for (std::size_t i = first + 1; i < states.size(); ++i) {
    replayed_ = states[i];
    check(TSSetTime(ts_, times[i - 1]));
    check(TSSetTimeStep(ts_, times[i] - times[i - 1]));
    check_options(TSStep(ts_));
  }
  replayed_ = nullptr;
  PetscBool always = PETSC_FALSE;
  check(PetscOptionsGetBool(nullptr, nullptr, "-ts_adapt_always_accept", &always, nullptr));
  check(TSAdaptSetAlwaysAccept(adapt, always));
  check(TSSetStepNumber(ts_, static_cast<PetscInt>(std::min<Index>(steps, most_petsc_entries / 2))));
}

}  // namespace metachron::baseline
