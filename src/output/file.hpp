#pragma once

#include <filesystem>
#include <string_view>

#include "support/types.hpp"

namespace metachron {

/// Throws Error (io) for the system's error `code`, with the cure where there is one.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int code);

/// A file open for appending. Every failure is an Error (io) that names it.
class File {
 public:
  enum class Mode { keep, truncate, existing };

  File(std::filesystem::path path, Mode mode);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  /// Adds all of `text`, or none of it.
  void append(std::string_view text);

  /// Puts `text` in the place of the contents, in the room that they have.
  void overwrite(std::string_view text);

  /// Makes sure that the disk has room for the first `bytes`, where the file system can promise that.
  void reserve(Index bytes);

  /// Waits until the contents are on the disk.
  void sync();

  bool is_on_nfs() const;

  /// Unlike the destructor, it reports what the system could not write, as a file server does at this point.
  void close();

  /// Takes a lock that lasts as long as this object. False if another process holds it.
  bool try_lock();

 private:
  std::filesystem::path path_;
  int descriptor_;
};

/// Opens, appends and closes.
void append_to(const std::filesystem::path& path, std::string_view text, File::Mode mode = File::Mode::keep);

/// Waits until a directory's entries are on the disk, where the file system can promise that.
void sync_directory(const std::filesystem::path& path);

}  // namespace metachron
