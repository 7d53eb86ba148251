#include "app/command_line.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>

#include "app/bench/benchmarks.hpp"
#include "app/version.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

CLI::App* add_command(CLI::App& app, Request& request, Command command, const char* name, const char* job) {
  return app.add_subcommand(name, job)->callback([&request, command] { request.command = command; });
}

/// [D-]HH:MM:SS or MM:SS, as SLURM prints them.
double parse_duration(const std::string& text) {
  long days = 0, hours = 0, minutes = 0;
  double seconds = 0;
  char more = 0;
  const char* digits = text.c_str();
  const bool plain = text.size() < 20 && text.find_first_not_of("0123456789:-.") == std::string::npos;
  if (plain && std::sscanf(digits, "%ld-%ld:%ld:%lf%c", &days, &hours, &minutes, &seconds, &more) != 4) {
    days = 0;
    if (std::sscanf(digits, "%ld:%ld:%lf%c", &hours, &minutes, &seconds, &more) != 3) {
      hours = 0;
      if (std::sscanf(digits, "%ld:%lf%c", &minutes, &seconds, &more) != 2) minutes = -1;
    }
  }
  const double total = 60 * (60 * (24 * static_cast<double>(days) + hours) + minutes) + seconds;
  if (!plain || std::min({days, hours, minutes}) < 0 || seconds < 0 || total <= 0) {
    throw CLI::ValidationError("--wall-time", "'" + text + "' is not a length of time such as 01:30:00");
  }
  return total;
}

void add_output_options(CLI::App* command, Request& request) {
  command->add_option("--output", request.overrides.output, "The directory to write to")->type_name("DIR");
  command->add_flag("--overwrite", request.overwrite, "Replace the files that an earlier run wrote there");
}

void add_set_option(CLI::App* command, Request& request) {
  command->add_option("--set", request.overrides.assignments, "Change one key of the deck; repeatable")
      ->type_name("section.key=value")
      ->allow_extra_args(false);
}

void add_beat_options(CLI::App* command, Request& request) {
  command
      ->add_option("file", request.beat_files,
                   "A beat's file, one for each coordinate, or a deck that names them")
      ->required()
      ->expected(1, 3)
      ->type_name("");
  add_set_option(command, request);
  add_output_options(command, request);
}

void add_deck_options(CLI::App* command, Request& request) {
  command->add_option("deck", request.deck, "The TOML file that describes the problem")
      ->required()
      ->type_name("");
  add_set_option(command, request);
  add_output_options(command, request);
  command->add_flag("--restart", request.restart,
                    "Resume from the last checkpoint, or start if there is none");
  command
      ->add_option_function<std::string>(
          "--wall-time", [&](const std::string& text) { request.wall_seconds = parse_duration(text); },
          "Stop with a checkpoint before this much time has passed")
      ->type_name("HH:MM:SS");
}

void add_measuring_options(CLI::App* command, Request& request) {
  add_output_options(command, request);
  command->add_flag("--quick", request.quick, "Measure less, and finish in seconds");
}

}  // namespace

Request parse_command_line(std::vector<std::string> arguments) {
  Request request;
  if (const auto dashes = std::find(arguments.begin(), arguments.end(), "--"); dashes != arguments.end()) {
    request.petsc_options.assign(dashes + 1, arguments.end());
    arguments.erase(dashes, arguments.end());
  }

  CLI::App app("Simulates carpets of cilia, each an inextensible Kirchhoff rod.", "metachron");
  app.set_version_flag("--version", "metachron " + version() + " (" + commit() + ")");
  app.require_subcommand(0, 1);
  app.footer(
      "PETSc's own options follow --, as in: metachron run deck.toml -- -log_view\n"
      "Exit codes: 0 finished, 2 bad input, 3 the numerics failed, 4 I/O failed,\n"
      "75 stopped early with a checkpoint.");
  add_deck_options(add_command(app, request, Command::run, "run", "Simulate"), request);
  add_deck_options(add_command(app, request, Command::check, "check",
                               "Validate a deck; print it resolved, with derived numbers, memory and disk"),
                   request);
  CLI::App* converge = add_command(app, request, Command::converge, "converge",
                                   "Refine a deck until its means are known; give each with its error");
  add_deck_options(converge, request);
  converge->add_option("--accuracy", request.accuracy, "The relative error to aim at; 0.01 by default")
      ->check(CLI::Range(1e-5, 0.5))
      ->type_name("SHARE");
  add_deck_options(add_command(app, request, Command::compare, "compare",
                               "Run the semi-analytic stepper and the implicit baseline side by side"),
                   request);
  add_beat_options(
      add_command(app, request, Command::beat, "beat",
                  "Fit a measured beat; report its period, misfit and stroke, and write a clean table"),
      request);
  add_measuring_options(add_command(app, request, Command::paper, "paper", "Repeat the paper's experiment"),
                        request);
  CLI::App* bench = add_command(app, request, Command::bench, "bench", "Measure the kernels on this machine");
  add_measuring_options(bench, request);
  bench->add_option("--table", request.tables, "Measure only this table; may be repeated")
      ->check(CLI::IsMember(bench_table_names()))
      ->type_name("NAME");

  try {
    std::reverse(arguments.begin(), arguments.end());
    app.parse(arguments);
    if (app.get_subcommands().empty()) throw CLI::RequiredError("A command, such as run DECK,");
  } catch (const CLI::CallForHelp&) {
    request = {};
    request.text = app.help();
  } catch (const CLI::CallForVersion& call) {
    request = {};
    request.text = std::string(call.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    throw Error(ExitCode::bad_input, std::string(error.what()) + ". See metachron --help.");
  }
  return request;
}

}  // namespace metachron
