#include "parallel/petsc.hpp"

#include <fmt/format.h>

#include "support/error.hpp"

namespace metachron {
namespace {

std::string first_message;

/// Keeps the message from where an error arose, and prints nothing.
PetscErrorCode remember(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/, const char* /*file*/,
                        PetscErrorCode code, PetscErrorType type, const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL) first_message = message != nullptr ? message : "";
  return code;
}

ExitCode exit_code_for(PetscErrorCode code) {
  switch (code) {
    case PETSC_ERR_MEM:
    case PETSC_ERR_SUP:
    case PETSC_ERR_USER:
    case PETSC_ERR_USER_INPUT:
    case PETSC_ERR_ARG_WRONG:
    case PETSC_ERR_ARG_OUTOFRANGE:
    case PETSC_ERR_ARG_UNKNOWN_TYPE:
    case PETSC_ERR_FILE_OPEN:
      return ExitCode::bad_input;
    default:
      return ExitCode::numerics;
  }
}

}  // namespace

void check(PetscErrorCode code) {
  if (code == petsc_success) return;
  const char* kind = nullptr;
  static_cast<void>(PetscErrorMessage(code, &kind, nullptr));
  throw Error(exit_code_for(code), fmt::format("PETSc: {} ({}). Check the options after --.", first_message,
                                               kind != nullptr ? kind : "unknown error"));
}

QuietPetsc::QuietPetsc() {
  check(PetscPushErrorHandler(remember, nullptr));
}

QuietPetsc::~QuietPetsc() {
  static_cast<void>(PetscPopErrorHandler());
}

PetscSession::PetscSession(const std::vector<std::string>& options)
    : words_{"metachron", "-no_signal_handler"} {
  words_.insert(words_.end(), options.begin(), options.end());
  for (std::string& word : words_) arguments_.push_back(word.data());
  int count = static_cast<int>(arguments_.size());
  arguments_.push_back(nullptr);
  char** arguments = arguments_.data();
  check(PetscInitialize(&count, &arguments, nullptr, nullptr));
}

PetscSession::~PetscSession() {
  static_cast<void>(PetscFinalize());
}

}  // namespace metachron
