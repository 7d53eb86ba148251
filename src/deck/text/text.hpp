#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

namespace metachron::deck {

/// Why a file gave no text. The message continues a sentence whose subject is the file.
class UnreadableText : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

bool is_utf8(std::string_view bytes);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
std::string decode_text(std::string bytes);

/// The first `count` bytes, at most, of a regular file of at most `max_bytes`.
std::string read_bytes(const std::filesystem::path& file, std::size_t max_bytes, std::size_t count);

/// The decoded contents of a regular file of at most `max_bytes`.
std::string read_text(const std::filesystem::path& file, std::size_t max_bytes);

}  // namespace metachron::deck
