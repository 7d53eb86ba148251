#include "output/checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <sstream>

#include "output/seal.hpp"
#include "support/error.hpp"

namespace metachron {
namespace {

constexpr std::string_view checkpoint_folder = "checkpoint/";
constexpr std::string_view part_prefix = "state_of_";
constexpr const char* term_prefix = "term_";
constexpr const char* surface_prefix = "surface_";
constexpr const char* shared_prefix = "shared_";

void require_read(bool succeeded, const std::filesystem::path& path) {
  if (succeeded) return;
  throw Error(ExitCode::io,
              fmt::format("cannot read {}. Check that every node can reach it.", path.string()));
}

template <class Number>
std::vector<Number> read_whole(hid_t file, const std::string& name, hid_t type,
                               const std::filesystem::path& path) {
  const Handle dataset = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
  require_read(dataset.is_valid(), path);
  std::vector<Number> values(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))));
  require_read(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) >= 0, path);
  return values;
}

double read_number(hid_t file, const char* attribute, const std::filesystem::path& path) {
  double value = 0;
  require_read(H5Aread(Handle(H5Aopen(file, attribute, H5P_DEFAULT)), H5T_NATIVE_DOUBLE, &value) >= 0, path);
  return value;
}

/// A state of the bodies' blobs, with a row for each by its number. `rows` is room for this rank's.
SharedArray rows_of_blobs(const SurfaceSample& surface, const TermState& state, std::vector<double>& rows) {
  rows.resize(surface.numbers.size() * state.width);
  for (Index local = 0; local < std::ssize(surface.numbers); ++local)
    state.save(local, std::span(rows).subspan(local * state.width, state.width));
  return array_of_rows(surface.numbers, surface.all_blobs, state.width, rows);
}

RunState read_run_state(hid_t file, const std::filesystem::path& path) {
  if (read_number(file, "format_version", path) > checkpoint_format) {
    throw Error(
        ExitCode::bad_input,
        fmt::format("{} comes from a later release of metachron. Resume it with that one.", path.string()));
  }
  RunState state;
  state.time = read_number(file, "time", path);
  const std::vector<char> text = read_whole<char>(file, "settings", H5T_NATIVE_UINT8, path);
  std::istringstream lines(std::string(text.begin(), text.end()));
  for (std::string key, value; std::getline(lines, key, '=') && std::getline(lines, value);)
    state.settings[key] = value;

  std::array<char, 256> name{};
  for (hsize_t i = 0; H5Lget_name_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_INC, i, name.data(), name.size(),
                                         H5P_DEFAULT) > 0;
       ++i) {
    if (const std::string dataset = name.data();
        dataset.starts_with(part_prefix) && dataset != Checkpoints::tracers_dataset) {
      state.parts[dataset.substr(part_prefix.size())] =
          read_whole<double>(file, dataset, H5T_NATIVE_DOUBLE, path);
    }
  }
  return state;
}

}  // namespace

SharedArray array_of_rows(std::span<const Index> numbers, Index all_rows, Index width,
                          std::span<const double> rows) {
  SharedArray array{{all_rows, width}, {}};
  for (Index local = 0, first = 0; local < std::ssize(numbers); ++local) {
    if (local + 1 < std::ssize(numbers) && numbers[local + 1] == numbers[local] + 1) continue;
    array.runs.push_back({numbers[first] * width, rows.subspan(first * width, (local + 1 - first) * width)});
    first = local + 1;
  }
  return array;
}

std::string Checkpoints::name_of(Index number) {
  return fmt::format("{}{:06}.h5", checkpoint_folder, number);
}

/// Newest first. Only the first rank knows.
std::vector<Index> Checkpoints::numbers_on_disk() const {
  std::vector<Index> numbers;
  std::error_code ignored;
  for (const auto& entry :
       std::filesystem::directory_iterator(directory_.path() / checkpoint_folder, ignored)) {
    const Index number = std::atoll(entry.path().filename().c_str());
    if (entry.path() == directory_.path(name_of(number))) numbers.push_back(number);
  }
  std::sort(numbers.rbegin(), numbers.rend());
  return numbers;
}

void Checkpoints::write(const RodSource& rods, const RunState& state, const SharedArrays& arrays,
                        bool durable) {
  const std::string name = name_of(current_ + 1);
  std::string settings;
  for (const auto& [key, value] : state.settings) settings += fmt::format("{}={}\n", key, value);
  std::vector<RodDataset> datasets{{"rods", {rods.record_size()}}};
  const std::vector<TermState> terms = rods.term_states();
  for (const TermState& term : terms) datasets.push_back({term_prefix + term.name, {term.width}});

  RodFile file(carpet_, directory_, name, checkpoint_format);
  file.set_attribute("time", state.time);
  file.add("settings", settings);
  for (const auto& [part, values] : state.parts) {
    if (!values.empty()) file.add(std::string(part_prefix) + part, {std::ssize(values)}, values);
  }
  for (const auto& [dataset, array] : arrays) file.add(dataset, array);
  std::list<std::vector<double>> surface_rows;
  for (const SharedState& each : rods.shared_states()) {
    const std::vector<double>& values = surface_rows.emplace_back(each.save());
    if (!values.empty()) file.add(shared_prefix + each.name, {std::ssize(values)}, values);
  }
  for (const TermState& each : rods.surface_states())
    file.add(surface_prefix + each.name, rows_of_blobs(*rods.surface(), each, surface_rows.emplace_back()));
  file.write(datasets, [&](Index local, auto rows) {
    auto row = rows.begin();
    rods.save(local, *row);
    for (const TermState& term : terms) term.save(local, *++row);
  });

  const Ranks& ranks = carpet_.ranks();
  seal(directory_.draft(name), ranks);
  if (durable) sync_output(name);
  file.publish();
  ++current_;
  ranks.on_first([&] {
    if (durable) directory_.sync_names();
    for (const Index number : numbers_on_disk()) {
      if (number != current_ && number != current_ - 1) directory_.remove(name_of(number));
    }
  });
}

/// The checkpoint's draft, and the frames, which a restart does not write again. Each node may still hold its
/// own part of them.
void Checkpoints::sync_output(const std::string& checkpoint) {
  const Ranks& ranks = carpet_.ranks();
  std::string names;
  ranks.on_first([&] {
    for (const std::string& name : directory_.claimed()) {
      if (!name.ends_with(".h5") || !std::filesystem::exists(directory_.path(name))) continue;
      if (synced_.insert(name).second) names += name + "\n";
    }
  });
  std::istringstream lines(ranks.broadcast(names));
  ranks.together([&] {
    for (std::string name; std::getline(lines, name);)
      File(directory_.path(name), File::Mode::existing).sync();
    File(directory_.draft(checkpoint), File::Mode::existing).sync();
  });
  synced_.insert(checkpoint);
}

Handle Checkpoints::open() const {
  const Handle access = file_access(carpet_.ranks().comm());
  Handle file = H5Fopen(path().c_str(), H5F_ACC_RDONLY, access);
  carpet_.ranks().together([&] { require_read(file.is_valid(), path()); });
  return file;
}

Checkpoints::Search Checkpoints::find() {
  const Ranks& ranks = carpet_.ranks();
  std::vector<Index> numbers;
  ranks.on_first([&] { numbers = numbers_on_disk(); });
  Search search;
  for (std::size_t i = 0;; ++i) {
    current_ = static_cast<Index>(ranks.max(i < numbers.size() ? static_cast<double>(numbers[i]) : -1));
    if (current_ < 0) return search;
    if (seal_is_intact(path(), ranks)) break;
    search.damaged.push_back(path());
  }
  const Handle file = open();
  ranks.together([&] { search.found = read_run_state(file, path()); });
  return search;
}

void Checkpoints::read_rows(hid_t dataset, Index width, std::span<const Index> numbers, Index all_rows,
                            const std::function<void(Index local, std::span<const double>)>& take) const {
  require_read(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))) == all_rows * width, path());
  // Few rods at a time, since selecting scattered rows takes quadratic time.
  const Index batch =
      std::clamp<Index>(RodFile::batch_bytes / (width * static_cast<Index>(sizeof(double))), 1, 512);
  std::vector<double> values(std::min(batch, std::ssize(numbers)) * width);
  for (Index first = 0; first < std::ssize(numbers); first += batch) {
    const Index count = std::min(batch, std::ssize(numbers) - first);
    const RowSelection rows(dataset, numbers.subspan(first, count));
    require_read(
        H5Dread(dataset, H5T_NATIVE_DOUBLE, rows.in_memory, rows.in_file, H5P_DEFAULT, values.data()) >= 0,
        path());
    for (Index i = 0; i < count; ++i) take(first + i, std::span(values).subspan(i * width, width));
  }
}

void Checkpoints::load(RodSource& rods) const {
  const Handle file = open();
  carpet_.ranks().together([&] {
    const Handle dataset = H5Dopen2(file, "rods", H5P_DEFAULT);
    const auto version = static_cast<int>(read_number(file, "format_version", path()));
    if (version < checkpoint_format) {
      read_rows(dataset, rods.earlier_record_size(version),
                [&](Index local, auto record) { rods.load_earlier(local, version, record); });
    } else {
      read_rows(dataset, rods.record_size(), [&](Index local, auto record) { rods.load(local, record); });
    }
    for (const TermState& term : rods.term_states()) {
      const std::string name = term_prefix + term.name;
      if (H5Lexists(file, name.c_str(), H5P_DEFAULT) > 0)
        read_rows(Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT)), term.width, term.load);
    }
    for (const SharedState& state : rods.shared_states()) {
      const std::string name = shared_prefix + state.name;
      if (H5Lexists(file, name.c_str(), H5P_DEFAULT) <= 0) continue;
      const std::vector<double> values = read_whole<double>(file, name, H5T_NATIVE_DOUBLE, path());
      require_read(values.size() == state.save().size(), path());
      state.load(values);
    }
    for (const TermState& state : rods.surface_states()) {
      read_rows(Handle(H5Dopen2(file, (surface_prefix + state.name).c_str(), H5P_DEFAULT)), state.width,
                rods.surface()->numbers, rods.surface()->all_blobs, state.load);
    }
  });
}

void Checkpoints::load_shared(const std::string& name, Index first, std::span<double> values) const {
  const Handle file = open();
  carpet_.ranks().together([&] {
    if (values.empty()) return;
    const Handle dataset = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
    require_read(dataset.is_valid(), path());
    const RunSelection run(dataset, first, std::ssize(values));
    require_read(
        H5Dread(dataset, H5T_NATIVE_DOUBLE, run.in_memory, run.in_file, H5P_DEFAULT, values.data()) >= 0,
        path());
  });
}

void Checkpoints::load(const std::string& table, Index width,
                       const std::function<void(Index local, std::span<const double>)>& take) const {
  const std::string name = table_dataset(table);
  const Handle file = open();
  carpet_.ranks().together([&] {
    if (H5Lexists(file, name.c_str(), H5P_DEFAULT) > 0)
      read_rows(Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT)), width, take);
  });
}

}  // namespace metachron
