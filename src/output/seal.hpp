// A checksum of a whole file, in a short trailer that HDF5 ignores. It is checked before HDF5 reads a byte,
// since damage to HDF5's own tables can crash the library. The ranks share the reading; both are collective.
#pragma once

#include <filesystem>

#include "parallel/ranks.hpp"

namespace metachron {

void seal(const std::filesystem::path& file, const Ranks& ranks);
bool seal_is_intact(const std::filesystem::path& file, const Ranks& ranks);

}  // namespace metachron
