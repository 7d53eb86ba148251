#include "parallel/launch.hpp"

#include <cstdlib>

namespace metachron {
namespace {

constexpr auto step_variable = "SLURM_STEP_ID";

const char* launchers_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(name)) return rank;
  }
  return nullptr;
}

}  // namespace

bool is_later_rank() {
  const char* rank = launchers_rank();
  return rank != nullptr && std::string_view(rank) != "0";
}

LoneStep::LoneStep() {
  const char *step = std::getenv(step_variable), *tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  // Several tasks must not each run the whole job alone. But only one of them has a terminal.
  const bool is_alone =
      tasks == nullptr || std::string_view(tasks) == "1" || std::getenv("SLURM_PTY_PORT") != nullptr;
  if (step == nullptr || launchers_rank() != nullptr || !is_alone) return;
  hidden_ = step;
  unsetenv(step_variable);
}

LoneStep::~LoneStep() {
  if (hidden_) setenv(step_variable, hidden_->c_str(), 1);
}

void forgo_shared_file_pointers() {
  setenv("OMPI_MCA_sharedfp", "^sm,lockedfile", 0);
}

}  // namespace metachron
