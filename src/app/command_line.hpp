#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "deck/deck.hpp"

namespace metachron {

enum class Command { print, run, check, converge, compare, paper, bench, beat };

/// What the user asked for.
struct Request {
  Command command = Command::print;
  std::string text;  ///< for `print`: the help or the version
  std::filesystem::path deck;
  std::vector<std::filesystem::path> beat_files;
  DeckOverrides overrides;
  bool overwrite = false;
  bool restart = false;
  std::optional<double> wall_seconds;
  double accuracy = 0.01;  ///< for `converge`, relative
  bool quick = false;
  std::vector<std::string> tables;  ///< for `bench`; all if there are none
  std::vector<std::string> petsc_options;
};

/// Throws Error (bad_input).
Request parse_command_line(std::vector<std::string> arguments);

}  // namespace metachron
