#include "support/installation.hpp"

#include <dlfcn.h>

namespace metachron {
namespace {

std::filesystem::path locate_library() {
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&locate_library), &library) == 0) return {};
  std::error_code ignored;
  return std::filesystem::canonical(library.dli_fname, ignored).parent_path();
}

}  // namespace

std::filesystem::path library_directory() {
  static const std::filesystem::path directory = locate_library();
  return directory;
}

std::filesystem::path shipped_input(const std::filesystem::path& name) {
  if (name.empty() || name.is_absolute()) return {};
  // The library lies in the build directory, in PREFIX/lib, or in PREFIX/lib/ARCHITECTURE.
  for (const char* prefix : {".", "..", "../.."}) {
    std::error_code ignored;
    const std::filesystem::path inputs = library_directory() / prefix / "share/metachron/input";
    if (std::filesystem::is_directory(inputs, ignored))
      return std::filesystem::canonical(inputs / name, ignored);
  }
  return {};
}

std::filesystem::path find_deck(const std::filesystem::path& deck) {
  std::error_code ignored;
  if (deck.has_parent_path() || std::filesystem::exists(std::filesystem::symlink_status(deck, ignored)))
    return deck;
  const std::filesystem::path shipped = shipped_input(deck);
  return shipped.extension() == ".toml" ? shipped : deck;
}

}  // namespace metachron
