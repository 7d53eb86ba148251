// What the environment says about how this process was started, and what Open MPI should make of it.
#pragma once

#include <optional>
#include <string>

namespace metachron {

/// Whether a launcher has given it any rank but the first. It needs no MPI.
bool is_later_rank();

/// While this lives, MPI starts as one rank in a SLURM step that no MPI launcher has made, such as that of
/// `srun --pty bash`. Open MPI 4 would take it for a direct launch, and abort.
class LoneStep {
 public:
  LoneStep();
  LoneStep(const LoneStep&) = delete;
  LoneStep& operator=(const LoneStep&) = delete;
  ~LoneStep();

 private:
  std::optional<std::string> hidden_;
};

/// HDF5 has no use for MPI-IO's shared file pointer. For that, Open MPI would make lock files for every
/// frame, or a semaphore that is named after the file, and that hangs all later runs on the node if it is
/// left behind. A user's own choice stands.
void forgo_shared_file_pointers();

}  // namespace metachron
