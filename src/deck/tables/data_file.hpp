#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace metachron::deck {

/// One thing in a file: a table as text, an array, or something else that is only described.
struct DataItem {
  enum class Kind { table, array, other };

  Kind kind;
  std::string name;                  ///< empty for the table of a text file
  std::string text;                  ///< the table, decoded, or the description
  std::vector<std::size_t> shape{};  ///< without the axes of extent 1
  std::vector<double> values{};      ///< the last index varies fastest
};

/// What a text, MATLAB, NumPy, HDF5 or Excel file holds. Its first bytes tell which it is. Throws
/// UnreadableText.
std::vector<DataItem> read_data_file(const std::filesystem::path& file);

/// Of an STL, OBJ or PLY file: its vertices, and the triangles that name them, or less if it has none. Throws
/// UnreadableText.
std::vector<DataItem> read_mesh_file(const std::filesystem::path& file);

/// "X (100 × 272) and notes (text)", cut short if they are many.
std::string list_of(const std::vector<DataItem>& items);

}  // namespace metachron::deck
