#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "output/file.hpp"

namespace metachron {

/// A run's output directory. It keeps a list of the files that the program wrote there, and never
/// replaces or removes any other. Names are relative to the directory.
///
/// Only the first rank may call the members that touch the disk, which are all but the three paths.
class OutputDirectory {
 public:
  explicit OutputDirectory(std::filesystem::path path) : path_(std::move(path)) {}

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path path(const std::string& name) const { return path_ / name; }
  /// The hidden name under which a file grows until it is whole.
  std::filesystem::path draft(const std::string& name) const;

  /// Reads the list, and changes nothing. Throws Error if someone else's file stands where a run writes.
  void inspect();
  double bytes_held() const;

  /// Creates the directory and locks it against other runs. Throws Error if it holds earlier output that
  /// must not be touched; `other_cure` is the command's own way out, if it has one.
  void take_over(bool may_touch_output, std::string_view other_cure = "");

  /// Removes every file on the list.
  void clear();
  void remove(const std::string& name);

  /// Puts a file on the list, ahead of writing it.
  void claim(const std::string& name);
  /// Gives a finished draft its name.
  void publish(const std::string& name) const;
  /// Waits until the list, and the names of the frames and checkpoints, would outlast a power cut.
  void sync_names();
  /// All three steps, for a small file.
  void write(const std::string& name, std::string_view text);
  /// The same for a file whose old text would now be false. On a full disk it is overwritten in place, and if
  /// that fails too, removed.
  void correct(const std::string& name, std::string_view text);

  const std::set<std::string>& claimed() const { return claimed_; }

 private:
  void lock();
  void refuse_foreign(const std::string& name) const;

  std::filesystem::path path_;
  std::set<std::string> claimed_;
  std::optional<File> list_;
};

}  // namespace metachron
