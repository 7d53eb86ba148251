#include "output/directory.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include "support/error.hpp"

namespace metachron {
namespace {

namespace fs = std::filesystem;

constexpr const char* list_name = ".metachron-files";

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::find(name.begin(), name.end(), "..") == name.end();
}

bool is_numbered_file(const fs::path& path) {
  const std::string stem = path.stem();
  return path.extension() == ".h5" && stem.size() == 6 &&
         stem.find_first_not_of("0123456789") == std::string::npos;
}

void make_directories(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) fail_to_write(path, error.value());
}

}  // namespace

fs::path OutputDirectory::draft(const std::string& name) const {
  const fs::path whole = path(name);
  return whole.parent_path() / ("." + whole.filename().string() + ".part");
}

void OutputDirectory::inspect() {
  std::error_code ignored;
  if (is_there(path_) && !fs::is_directory(path_, ignored)) {
    throw Error(ExitCode::bad_input, fmt::format("{} is not a directory. Name another with --output or "
                                                 "output.directory.",
                                                 path_.string()));
  }
  claimed_.clear();
  std::ifstream list(path(list_name));
  for (std::string name; std::getline(list, name);) {
    if (stays_inside(name)) claimed_.insert(name);
  }
  for (const char* name : {"deck.toml", "summary.json", "series.csv", "carpet.xmf", "mesh.h5"}) {
    refuse_foreign(name);
  }
  for (const auto& entry : fs::directory_iterator(path("frames"), ignored)) {
    if (is_numbered_file(entry.path())) refuse_foreign("frames/" + entry.path().filename().string());
  }
}

void OutputDirectory::refuse_foreign(const std::string& name) const {
  if (claimed_.contains(name) || !is_there(path(name))) return;
  throw Error(
      ExitCode::bad_input,
      fmt::format("{} is in the way. metachron did not write it, so not even --overwrite replaces it. "
                  "Move it, or choose another directory with --output.",
                  path(name).string()));
}

double OutputDirectory::bytes_held() const {
  double bytes = 0;
  for (const std::string& name : claimed_) {
    std::error_code error;
    const auto size = fs::file_size(path(name), error);
    if (!error) bytes += static_cast<double>(size);
  }
  return bytes;
}

void OutputDirectory::lock() {
  make_directories(path_);
  list_.emplace(path(list_name), File::Mode::keep);
  // The ranks of a run that was just killed take a moment to go.
  for (int tries = 0; !list_->try_lock(); ++tries) {
    if (tries == 50) {
      throw Error(ExitCode::bad_input, fmt::format("another run is writing to {}. Wait for it, or choose "
                                                   "another directory with --output.",
                                                   path_.string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

void OutputDirectory::take_over(bool may_touch_output, std::string_view other_cure) {
  const auto refuse_output = [&] {
    inspect();
    if (may_touch_output ||
        std::ranges::none_of(claimed_, [&](const auto& name) { return is_there(path(name)); }))
      return;
    throw Error(ExitCode::bad_input,
                fmt::format("{} holds the output of an earlier run. Replace it with --overwrite, "
                            "{}or choose another directory with --output.",
                            path_.string(), other_cure));
  };
  refuse_output();
  lock();
  // Another run may have come and gone while we waited.
  refuse_output();
}

void OutputDirectory::remove(const std::string& name) {
  if (!claimed_.contains(name)) return;
  for (const fs::path& file : {path(name), draft(name)}) {
    std::error_code error;
    if (!fs::is_directory(fs::symlink_status(file, error))) fs::remove(file, error);
    if (error && is_there(file)) fail_to_write(file, error.value());
  }
}

void OutputDirectory::clear() {
  for (const std::string& name : claimed_) {
    remove(name);
    // A pipeline makes a folder for each step. The top ones stay, since users set a file system's striping on
    // them.
    if (std::ranges::count(name, '/') > 1) ::rmdir(path(name).parent_path().c_str());
  }
  claimed_.clear();
  fs::resize_file(path(list_name), 0);
}

void OutputDirectory::claim(const std::string& name) {
  refuse_foreign(name);
  make_directories(path(name).parent_path());
  if (claimed_.contains(name)) return;
  list_.value().append(name + "\n");
  claimed_.insert(name);
}

void OutputDirectory::publish(const std::string& name) const {
  std::error_code error;
  fs::rename(draft(name), path(name), error);
  if (error) fail_to_write(path(name), error.value());
}

void OutputDirectory::sync_names() {
  list_.value().sync();
  for (const fs::path& folder : {path("frames"), path("checkpoint"), path_, path("..")})
    sync_directory(folder);
}

void OutputDirectory::write(const std::string& name, std::string_view text) {
  claim(name);
  try {
    append_to(draft(name), text, File::Mode::truncate);
  } catch (const Error&) {
    std::error_code ignored;
    fs::remove(draft(name), ignored);
    throw;
  }
  publish(name);
}

void OutputDirectory::correct(const std::string& name, std::string_view text) {
  try {
    write(name, text);
  } catch (const Error&) {
    try {
      File file(path(name), File::Mode::existing);
      file.overwrite(text);
      file.close();
    } catch (const Error&) {
      remove(name);
      throw;
    }
  }
}

}  // namespace metachron
