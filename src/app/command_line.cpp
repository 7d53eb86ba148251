#include "app/command_line.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>

#include "app/version.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

CLI::App* add_command(CLI::App& app, Request& request, Command command, const char* name, const char* job) {
  return app.add_subcommand(name, job)->callback([&request, command] { request.command = command; });
}

void add_deck_options(CLI::App* command, Request& request) {
  command->add_option("deck", request.deck, "The TOML file that describes the problem")
      ->required()
      ->type_name("");
  command->add_option("--output", request.overrides.output, "Write here, not to output.directory")
      ->type_name("DIR");
  command->add_option("--set", request.overrides.assignments, "Change one key of the deck; repeatable")
      ->type_name("section.key=value")
      ->allow_extra_args(false)
      ->delimiter('\0');
  command->add_flag("--overwrite", request.overwrite, "Replace the files that an earlier run wrote there");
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
      "Exit codes: 0 finished, 2 bad input, 3 the numerics failed, 4 I/O failed.");
  add_deck_options(add_command(app, request, Command::run, "run", "Simulate"), request);
  add_deck_options(add_command(app, request, Command::check, "check",
                               "Validate a deck; print it resolved, with derived numbers, memory and disk"),
                   request);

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
