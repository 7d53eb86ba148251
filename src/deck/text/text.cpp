#include "deck/text/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <optional>

#include "deck/text/limits.hpp"

namespace metachron::deck {
namespace {

using namespace std::string_view_literals;

constexpr auto byte_order_mark = "\xef\xbb\xbf"sv;
constexpr auto not_text = "is not a text file; save it as plain text (a spreadsheet as CSV) in UTF-8";

/// The bytes as UTF-8, unless they are not valid in `encoding`.
std::optional<std::string> convert(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw UnreadableText(fmt::format("is in {}, which this system cannot read; save it as UTF-8", encoding));
  }
  std::string text;
  std::array<char, 4096> buffer{};
  char* in = const_cast<char*>(bytes.data());
  std::size_t in_left = bytes.size();
  bool valid = true;
  while (valid && in_left > 0) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    valid =
        iconv(converter, &in, &in_left, &out, &out_left) != static_cast<std::size_t>(-1) || errno == E2BIG;
    text.append(buffer.data(), out);
  }
  iconv_close(converter);
  if (!valid) return std::nullopt;
  return text;
}

/// The UTF-16 or UTF-32 that the bytes are in, or null.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";

  // Without a mark, the zero halves of ASCII characters give UTF-16 and its byte order away.
  const std::string_view head = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0' ? 1 : 0;
  if (8 * std::max(zeros[0], zeros[1]) <= head.size()) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t size = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[size++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(size);
}

/// Line by line, so that one comment from an old editor does not garble the UTF-8 around it.
std::string from_legacy_code_page(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    if (is_utf8(line)) {
      text += line;
    } else if (const auto windows = convert(line, "CP1252")) {
      text += *windows;
    } else {
      text += convert(line, "ISO-8859-1").value_or("");  // in which every byte is valid
    }
  }
  return text;
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  constexpr std::array<char32_t, 4> shortest_form{0, 0x80, 0x800, 0x10000};
  for (std::size_t i = 0; i < bytes.size();) {
    const auto lead = static_cast<unsigned char>(bytes[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xc0 || lead > 0xf4) return false;
    const int more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    char32_t code = lead & (0x3f >> more);
    for (int k = 0; k < more; ++k, ++i) {
      if (i == bytes.size() || (bytes[i] & 0xc0) != 0x80) return false;
      code = code << 6 | (bytes[i] & 0x3f);
    }
    if (code < shortest_form[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return false;
  }
  return true;
}

std::string decode_text(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) {
    auto converted = convert(bytes, encoding);
    if (!converted) throw UnreadableText(not_text);
    bytes = std::move(*converted);
  }
  while (bytes.starts_with(byte_order_mark)) bytes.erase(0, byte_order_mark.size());
  if (bytes.ends_with('\x1a')) bytes.pop_back();  // the end-of-file mark of DOS
  unify_line_ends(bytes);

  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; };
  if (std::ranges::any_of(bytes, is_control)) throw UnreadableText(not_text);
  if (bytes.find_first_not_of(" \t\n") == std::string::npos) throw UnreadableText("is empty");
  if (!is_utf8(bytes)) return from_legacy_code_page(bytes);
  return bytes;
}

std::string read_bytes(const std::filesystem::path& file, std::size_t max_bytes, std::size_t count) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(file, error);
  if (status.type() == fs::file_type::not_found) throw UnreadableText("does not exist; check the path");
  if (error) throw UnreadableText("cannot be read: " + error.message());
  if (fs::is_directory(status)) throw UnreadableText("is a directory; name a file");
  // Opening a pipe could wait forever, and only one rank would receive its contents.
  if (!fs::is_regular_file(status)) throw UnreadableText("is a pipe or a device; name a regular file");

  const std::uintmax_t size = fs::file_size(file, error);
  if (error) throw UnreadableText("cannot be read: " + error.message());
  if (size > max_bytes) {
    throw UnreadableText(fmt::format("has {} bytes, over the limit of {} MiB", size, max_bytes / mebibyte));
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw UnreadableText(fmt::format("cannot be read: {}", std::strerror(errno)));
  std::string bytes(std::min<std::uintmax_t>(size, count), '\0');
  if (!stream.read(bytes.data(), std::ssize(bytes))) {
    throw UnreadableText("could not be read to its end; check that nothing is writing to it");
  }
  return bytes;
}

std::string read_text(const std::filesystem::path& file, std::size_t max_bytes) {
  return decode_text(read_bytes(file, max_bytes, max_bytes));
}

}  // namespace metachron::deck
