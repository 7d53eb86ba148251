#pragma once

#include <filesystem>

#include "deck/keys/reader.hpp"
#include "steppers/problem.hpp"

namespace metachron::deck {

/// A run's directory stands for its last frame.
std::filesystem::path start_file_of(const std::filesystem::path& given);

/// Gives the rods the shapes in a frame or a table, and reports what is wrong with it. `checks_all` tries
/// every shape.
void read_start_shapes(Reader& reader, const std::filesystem::path& file, bool checks_all, Problem& problem);

}  // namespace metachron::deck
