#include "output/seal.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "output/file.hpp"

namespace metachron {
namespace {

constexpr Index trailer_bytes = 16;

/// As the first rank sees it; negative if it cannot.
Index agreed_size(const std::filesystem::path& file, const Ranks& ranks) {
  std::error_code error;
  auto size = static_cast<Index>(std::filesystem::file_size(file, error));
  MPI_Bcast(&size, 1, MPI_INT64_T, 0, ranks.comm());
  return size;
}

/// The trailer for the first `bytes` of a file, or nothing if they cannot be read.
std::string trailer_for(const std::filesystem::path& file, Index bytes, const Ranks& ranks) {
  const Index share = (bytes + ranks.size() - 1) / ranks.size();
  const auto start_of = [&](int rank) { return std::min(rank * share, bytes); };
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(start_of(ranks.rank()));
  std::vector<char> block(1 << 20);
  unsigned long checksum = 0;
  for (Index left = start_of(ranks.rank() + 1) - start_of(ranks.rank()); left > 0 && stream;
       left -= stream.gcount()) {
    stream.read(block.data(), std::min(left, std::ssize(block)));
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(block.data()), stream.gcount());
  }
  if (ranks.min(stream ? 1 : 0) == 0) return {};

  std::vector<unsigned long> parts(ranks.size());
  MPI_Allgather(&checksum, 1, MPI_UNSIGNED_LONG, parts.data(), 1, MPI_UNSIGNED_LONG, ranks.comm());
  checksum = parts[0];
  for (int rank = 1; rank < ranks.size(); ++rank) {
    checksum = crc32_combine(checksum, parts[rank], start_of(rank + 1) - start_of(rank));
  }
  return fmt::format("\nCRC-32 {:08x}", checksum);
}

}  // namespace

void seal(const std::filesystem::path& file, const Ranks& ranks) {
  const std::string trailer = trailer_for(file, agreed_size(file, ranks), ranks);
  ranks.on_first([&] {
    if (trailer.empty()) fail_to_write(file, EIO);
    append_to(file, trailer);
  });
}

bool seal_is_intact(const std::filesystem::path& file, const Ranks& ranks) {
  const Index bytes = agreed_size(file, ranks) - trailer_bytes;
  if (bytes <= 0) return false;
  std::string found(trailer_bytes, ' ');
  std::ifstream(file, std::ios::binary).seekg(bytes).read(found.data(), trailer_bytes);
  return ranks.min(found == trailer_for(file, bytes, ranks) ? 1 : 0) == 1;
}

}  // namespace metachron
