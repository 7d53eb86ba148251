#pragma once

#include <string>
#include <vector>

namespace metachron {

/// The release, such as "0.1.0".
std::string version();

/// Does what the `metachron` program does with these arguments (without the program's name), on all ranks
/// of MPI_COMM_WORLD, and returns its exit code.
///
/// If MPI is not running, this starts and ends it, so it can be called once. To call it several times,
/// call MPI_Init first. PETSc must not be running.
int run_program(const std::vector<std::string>& arguments);

}  // namespace metachron
