#pragma once

#include <filesystem>

namespace metachron {

// The program finds its parts from where its library lies, so an installation can be moved.

std::filesystem::path library_directory();

/// The deck or pipeline that ships under this name, such as "catalyst/tubes.py", or empty if there is none.
std::filesystem::path shipped_input(const std::filesystem::path& name);

/// `deck` itself, unless it is the bare name of no file here but of a shipped deck.
std::filesystem::path find_deck(const std::filesystem::path& deck);

}  // namespace metachron
