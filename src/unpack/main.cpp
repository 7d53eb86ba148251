#include <sys/resource.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "unpack/formats.hpp"

namespace metachron::unpack {
namespace {

/// A damaged file may ask a library for any amount of memory or time.
void confine(rlim_t limit) {
  constexpr rlim_t libraries = rlim_t{1} << 30, copies = 6, seconds = 30;
  for (const auto& [resource, most] :
       {std::pair{RLIMIT_AS, libraries + copies * limit}, {RLIMIT_CPU, seconds}, {RLIMIT_CORE, 0}}) {
    const rlimit bound{most, most};
    setrlimit(resource, &bound);
  }
}

std::string first_bytes(const std::string& path, std::uintmax_t most) {
  std::string bytes(std::min(most, std::filesystem::file_size(path)), '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) refuse_as_damaged();
  return bytes;
}

void read_file(const std::string& path, std::uintmax_t limit, Sink& sink) {
  const std::optional<Format> format = format_of(first_bytes(path, 520));
  if (!format) refuse_as_damaged();
  switch (*format) {
    case Format::matlab:
      return read_matlab(path, first_bytes(path, limit), sink);
    case Format::numpy:
      return read_numpy(std::filesystem::path(path).stem(), first_bytes(path, limit), sink);
    case Format::zip:
      return read_zip(path, sink);
    default:
      return read_hdf5(path, *format == Format::matlab_hdf5, sink);
  }
}

}  // namespace
}  // namespace metachron::unpack

int main(int count, char** arguments) {
  using namespace metachron::unpack;
  if (count != 3 && count != 4) return 2;
  const rlim_t limit = std::strtoull(arguments[2], nullptr, 10);
  confine(limit);
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Sink sink(static_cast<double>(limit));
  try {
    try {
      if (count == 4) {
        std::ios::sync_with_stdio(false);
        read_mesh((std::ostringstream() << std::cin.rdbuf()).str(), arguments[3], sink);
      } else {
        read_file(arguments[1], limit, sink);
      }
      sink.write(Record::end, "", "");
    } catch (const Refusal& refusal) {
      sink.write(Record::refusal, "", refusal.what());
    }
  } catch (...) {
    return 1;  // Without a last record, the caller takes the file to be damaged, as it does after a crash.
  }
}
