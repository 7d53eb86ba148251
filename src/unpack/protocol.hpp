// What `metachron-unpack FILE LIMIT` writes: a record for each thing in the file, and a last one.
// `metachron-unpack - LIMIT ENDING` does the same for a mesh on its standard input.
//
// It is a program of its own because a damaged file can crash or stall the libraries that read it, and
// because matio may link another HDF5 than ours.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace metachron::unpack {

enum class Format { matlab, matlab_hdf5, hdf5, numpy, zip };

/// From the first bytes of a file, of which 520 suffice. Empty for text and for unknown formats.
inline std::optional<Format> format_of(std::string_view head) {
  constexpr std::string_view hdf5_mark = "\x89HDF\r\n\x1a\n";
  const auto has = [&](std::size_t place, std::string_view mark) {
    return head.size() > place && head.substr(place).starts_with(mark);
  };
  if (has(0, hdf5_mark)) return Format::hdf5;
  if (has(512, hdf5_mark)) return has(0, "MATLAB") ? Format::matlab_hdf5 : Format::hdf5;
  if (has(124, {"\0\1IM", 4}) || has(124, {"\1\0MI", 4})) return Format::matlab;
  if (has(0, "\x93NUMPY")) return Format::numpy;
  if (has(0, "PK\3\4")) return Format::zip;
  return std::nullopt;
}

inline constexpr std::size_t most_axes = 6;

/// A record is this, then the name, then the content.
struct Record {
  enum Kind : std::uint64_t {
    array,    ///< doubles, of which the last index varies fastest
    sheet,    ///< CSV
    other,    ///< a few words on something that holds no numbers
    refusal,  ///< the last: why the file is not read, as a sentence that lacks the file as its subject
    end       ///< the last
  };

  Kind kind;
  std::uint64_t name_bytes, content_bytes, axes;
  std::array<std::uint64_t, most_axes> shape;
};

}  // namespace metachron::unpack
