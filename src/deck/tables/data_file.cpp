#include "deck/tables/data_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "deck/text/limits.hpp"
#include "deck/text/text.hpp"
#include "deck/text/words.hpp"
#include "support/installation.hpp"
#include "unpack/protocol.hpp"

namespace metachron::deck {
namespace {

constexpr auto damaged = "is damaged or cut short; save or copy it again";

/// All that metachron-unpack writes. A mesh has an `ending`, and comes through the descriptor `input`.
std::string run_unpacker(const std::filesystem::path& file, std::string ending = {}, int input = -1) {
  std::string program = library_directory() / "metachron-unpack", path = file,
              limit = std::to_string(max_table_bytes);
  std::array arguments{program.data(), path.data(), limit.data(), ending.empty() ? nullptr : ending.data(),
                       static_cast<char*>(nullptr)};
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw UnreadableText(fmt::format("cannot be read: {}", std::strerror(errno)));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  if (input >= 0) posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int failure = posix_spawn(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);

  std::string output, chunk(mebibyte, '\0');
  for (ssize_t size = 0; (size = read(ends[0], chunk.data(), chunk.size())) != 0;) {
    if (size < 0 && errno != EINTR) break;
    if (size > 0) output.append(chunk, 0, size);
  }
  close(ends[0]);
  int status = 0;
  while (failure == 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  constexpr int lacks_a_library = 127;
  if (failure != 0 || (WIFEXITED(status) && WEXITSTATUS(status) == lacks_a_library)) {
    throw UnreadableText(
        fmt::format("needs {}, and that does not start. {} metachron with matio, libzip, pugixml and assimp",
                    program, ending.empty() ? "Save the file as CSV, or build" : "Build"));
  }
  return output;
}

std::vector<DataItem> unpack_items(std::string_view output) {
  using unpack::Record;
  const auto take = [&](std::size_t size) {
    if (output.size() < size) throw UnreadableText(damaged);
    return std::exchange(output, output.substr(size)).substr(0, size);
  };
  std::vector<DataItem> items;
  for (Record record{};;) {
    std::memcpy(&record, take(sizeof record).data(), sizeof record);
    const std::string name(take(record.name_bytes));
    const std::string_view content = take(record.content_bytes);
    if (record.kind == Record::end) return items;
    if (record.kind == Record::refusal) throw UnreadableText(std::string(content));
    if (!is_utf8(name)) throw UnreadableText(damaged);
    if (record.kind != Record::array) {
      items.push_back({record.kind == Record::sheet ? DataItem::Kind::table : DataItem::Kind::other, name,
                       decode_text(std::string(content))});
      continue;
    }
    DataItem& item = items.emplace_back(DataItem{DataItem::Kind::array, name, {}});
    std::ranges::copy_if(record.shape, std::back_inserter(item.shape),
                         [](auto extent) { return extent > 1; });
    item.values.resize(content.size() / sizeof(double));
    std::memcpy(item.values.data(), content.data(), content.size());
  }
}

}  // namespace

std::vector<DataItem> read_data_file(const std::filesystem::path& file) {
  constexpr std::size_t head = 520;
  if (unpack::format_of(read_bytes(file, max_table_bytes, head))) return unpack_items(run_unpacker(file));
  try {
    return {{DataItem::Kind::table, "", read_text(file, max_table_bytes)}};
  } catch (const UnreadableText&) {
    const std::string ending = lower_case(file.extension().string());
    if (ending == ".mat") throw UnreadableText("is damaged, or older than version 5; save it again with -v7");
    for (const char* packed : {".npy", ".npz", ".h5", ".hdf5", ".xlsx"}) {
      if (ending == packed) throw UnreadableText(damaged);
    }
    throw;
  }
}

std::vector<DataItem> read_mesh_file(const std::filesystem::path& file) {
  std::string bytes = read_bytes(file, max_table_bytes, max_table_bytes);
  const std::string ending = lower_case(file.extension().string());
  if (ending != ".stl" && ending != ".obj" && ending != ".ply")
    throw UnreadableText("does not end in .stl, .obj or .ply; save the mesh in one of those formats");
  try {
    bytes = decode_text(bytes) + "\n";
  } catch (const UnreadableText&) {
    // It is binary, and stays as it is.
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy(std::tmpfile(), &std::fclose);
  if (!copy || std::fwrite(bytes.data(), 1, bytes.size(), copy.get()) != bytes.size() ||
      std::fseek(copy.get(), 0, SEEK_SET) != 0)
    throw UnreadableText(fmt::format("cannot be copied to a temporary file: {}", std::strerror(errno)));
  return unpack_items(run_unpacker("-", ending.substr(1), fileno(copy.get())));
}

std::string list_of(const std::vector<DataItem>& items) {
  constexpr std::size_t most_listed = 20;
  std::vector<std::string> words;
  for (const DataItem& item : std::span(items).first(std::min(items.size(), most_listed))) {
    words.push_back(fmt::format("{} ({})", excerpt(item.name),
                                item.kind == DataItem::Kind::table   ? "a sheet"
                                : item.kind == DataItem::Kind::other ? item.text
                                : item.shape.empty()                 ? "a number"
                                                     : fmt::to_string(fmt::join(item.shape, " × "))));
  }
  if (items.size() > most_listed) words.push_back(fmt::format("{} more", items.size() - most_listed));
  return items.empty() ? "nothing" : enumerate(words, "and");
}

}  // namespace metachron::deck
