#include <memory>

#include "unpack/formats.hpp"

namespace metachron::unpack {

std::string zip_member(zip_t* archive, const std::string& name, const Sink& sink) {
  zip_stat_t facts;
  if (zip_stat(archive, name.c_str(), 0, &facts) != 0) return {};
  sink.allow(static_cast<double>(facts.size));
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(archive, facts.index, 0),
                                                               zip_fclose);
  std::string bytes(facts.size, '\0');
  // libzip verifies the checksum when it meets the end.
  char beyond = 0;
  if (!file || zip_fread(file.get(), bytes.data(), bytes.size()) != std::ssize(bytes) ||
      zip_fread(file.get(), &beyond, 1) != 0)
    refuse_as_damaged();
  return bytes;
}

void read_zip(const std::string& path, Sink& sink) {
  const std::unique_ptr<zip_t, void (*)(zip_t*)> archive(zip_open(path.c_str(), ZIP_RDONLY, nullptr),
                                                         zip_discard);
  if (!archive) refuse_as_damaged();
  if (zip_name_locate(archive.get(), "xl/workbook.xml", 0) >= 0) return read_workbook(archive.get(), sink);
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i) {
    const char* found = zip_get_name(archive.get(), i, 0);
    if (found == nullptr) refuse_as_damaged();
    if (const std::string name = found; name.ends_with(".npy")) {
      read_numpy(name.substr(0, name.size() - 4), zip_member(archive.get(), name, sink), sink);
    } else {
      sink.write(Record::other, name, "a file in an archive");
    }
  }
}

}  // namespace metachron::unpack
