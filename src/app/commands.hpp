// The program's commands. Each is collective.
#pragma once

#include "app/command_line.hpp"
#include "parallel/ranks.hpp"
#include "support/error.hpp"

namespace metachron {

ExitCode run_command(const Request& request, const Ranks& ranks);
ExitCode converge_command(const Request& request, const Ranks& ranks);
ExitCode compare_command(const Request& request, const Ranks& ranks);
ExitCode paper_command(const Request& request, const Ranks& ranks);
ExitCode bench_command(const Request& request, const Ranks& ranks);
ExitCode beat_command(const Request& request, const Ranks& ranks);
ExitCode check_command(const Request& request, const Ranks& ranks);

}  // namespace metachron
