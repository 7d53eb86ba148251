#include "insitu/extracts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "support/error.hpp"

namespace metachron {
namespace {

namespace fs = std::filesystem;

/// Each line holds a file's name after the step that first wrote it.
constexpr const char* journal_name = "catalyst/.steps";

std::string in_catalyst(const std::string& name) {
  return "catalyst/" + name;
}

/// Three digits or more, since "rank0.csv" does not belong to step 0.
bool is_numbered(const std::string& name, Index step) {
  constexpr const char* digits = "0123456789";
  for (auto begin = name.find_first_of(digits); begin != std::string::npos;) {
    const auto end = std::min(name.find_first_not_of(digits, begin), name.size());
    if (end - begin >= 3 && name.substr(begin, end - begin) == fmt::format("{:0{}}", step, end - begin))
      return true;
    begin = name.find_first_of(digits, end);
  }
  return false;
}

auto version_of(const fs::path& file) {
  return std::pair(fs::last_write_time(file), fs::file_size(file));
}

}  // namespace

Index Extracts::start(std::optional<Index> step) {
  directory_.claim(journal_name);
  discard_drafts();
  fs::create_directory(drafts());

  std::ifstream journal(directory_.path(journal_name));
  std::string kept, name;
  Index next = 0;
  for (Index written = 0; journal >> written && std::getline(journal.ignore(), name);) {
    if (!directory_.claimed().contains(in_catalyst(name))) continue;
    if (step && written >= *step) {
      directory_.remove(in_catalyst(name));
      continue;
    }
    kept += fmt::format("{} {}\n", written, name);
    next = std::max(next, written + 1);
    if (is_numbered(name, written) || !fs::exists(directory_.path(in_catalyst(name)))) continue;
    fs::create_directories((drafts() / name).parent_path());
    fs::copy_file(directory_.path(in_catalyst(name)), drafts() / name, fs::copy_options::overwrite_existing);
    lasting_[name] = version_of(drafts() / name);
  }
  directory_.write(journal_name, kept);
  return step.value_or(next);
}

void Extracts::collect(Index step) {
  std::vector<fs::path> names;
  for (const auto& entry : fs::recursive_directory_iterator(drafts()))
    names.push_back(entry.path().lexically_relative(drafts()));
  // Deepest first: pieces come before the file that lists them, and before their folder goes.
  std::ranges::sort(names, std::greater{},
                    [](const fs::path& name) { return std::distance(name.begin(), name.end()); });
  for (const fs::path& name : names) {
    std::error_code not_empty;
    if (fs::is_regular_file(drafts() / name)) {
      publish(name, step);
    } else if (is_numbered(name, step)) {
      fs::remove(drafts() / name, not_empty);
    }
  }
}

void Extracts::publish(const std::string& name, Index step) {
  if (name.find('\n') != std::string::npos)
    throw Error(ExitCode::io, "it wrote a file with a line break in its name");
  const fs::path draft = drafts() / name;
  const std::string target = in_catalyst(name);
  const auto known = lasting_.find(name);
  if (known != lasting_.end() && known->second == version_of(draft)) return;

  directory_.claim(target);
  if (known == lasting_.end()) {
    append_to(directory_.path(journal_name), fmt::format("{} {}\n", step, name));
    if (is_numbered(name, step)) return fs::rename(draft, directory_.path(target));
  }
  lasting_[name] = version_of(draft);
  fs::copy_file(draft, directory_.draft(target), fs::copy_options::overwrite_existing);
  directory_.publish(target);
}

void Extracts::discard_drafts() const {
  std::error_code ignored;
  fs::remove_all(drafts(), ignored);
}

}  // namespace metachron
