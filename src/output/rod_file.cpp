#include "output/rod_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <numeric>

#include "support/error.hpp"

namespace metachron {
namespace {

hid_t file_type(Storage storage) {
  switch (storage) {
    case Storage::float32:
      return H5T_NATIVE_FLOAT;
    case Storage::int32:
      return H5T_NATIVE_INT32;
    case Storage::int64:
      return H5T_NATIVE_INT64;
    default:
      return H5T_NATIVE_DOUBLE;
  }
}

template <class Number>
const void* convert(std::span<const double> values, std::vector<Number>& converted) {
  converted.assign(values.begin(), values.end());
  return converted.data();
}

/// HDF5 gives up collective writing when it has to convert numbers, so we convert them first.
struct Converter {
  std::vector<float> float32;
  std::vector<std::int32_t> int32;
  std::vector<std::int64_t> int64;

  const void* operator()(std::span<const double> values, Storage storage) {
    if (storage == Storage::float32) return convert(values, float32);
    if (storage == Storage::int32) return convert(values, int32);
    if (storage == Storage::int64) return convert(values, int64);
    return values.data();
  }
};

/// The time to select rows grows with the square of their separate runs, and a table's roots may come in any
/// order. This many rods make about 256 runs.
double rods_in_few_runs(std::span<const Index> numbers) {
  double gaps = 0;
  for (std::size_t i = 1; i < numbers.size(); ++i) gaps += numbers[i] != numbers[i - 1] + 1 ? 1 : 0;
  return gaps == 0 ? 1e9 : 256 * static_cast<double>(numbers.size()) / gaps;
}

Handle create_dataset(hid_t file, const std::string& name, const std::vector<Index>& extents, hid_t type) {
  const std::vector<hsize_t> shape(extents.begin(), extents.end());
  const Handle space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
  const Handle properties = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
  H5Pset_obj_track_times(properties, false);
  return H5Dcreate2(file, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
}

}  // namespace

int bytes_of(Storage storage) {
  return storage == Storage::float32 || storage == Storage::int32 ? 4 : 8;
}

Index RodDataset::row_size() const {
  return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies());
}

RodFile::RodFile(const Carpet& carpet, OutputDirectory& directory, std::string name, int format_version)
    : carpet_(carpet), directory_(directory), name_(std::move(name)) {
  // MPI-IO reports a full or forbidden disk poorly, or not at all, so the first rank tries it first.
  carpet.ranks().on_first([&] {
    directory.claim(name_);
    File(directory.draft(name_), File::Mode::truncate).reserve(4096);
  });
  const Handle access = file_access(carpet.ranks().comm());
  file_ = H5Fcreate(directory.draft(name_).c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
  require(file_.is_valid());
  carpet.ranks().together([&] { witness_.emplace(directory.draft(name_), File::Mode::existing); });
  set_attribute("format_version", Index{format_version});
}

RodFile::~RodFile() {
  arrays_.clear();
  file_.close();
  std::error_code ignored;
  if (!published_ && carpet_.ranks().is_first()) std::filesystem::remove(directory_.draft(name_), ignored);
}

void RodFile::require(bool succeeded) const {
  carpet_.ranks().together([&] {
    if (succeeded && intact_) return;
    throw Error(ExitCode::io, fmt::format("cannot write {}. Check that the disk has room and that every node "
                                          "can reach it, or choose another place with --output.",
                                          directory_.path(name_).string()));
  });
}

void RodFile::set_attribute(const char* name, hid_t type, const void* value) {
  const Handle space = H5Screate(H5S_SCALAR);
  const Handle attribute = H5Acreate2(file_, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  intact_ &= H5Awrite(attribute, type, value) >= 0;
}

void RodFile::set_attribute(const char* name, double value) {
  set_attribute(name, H5T_NATIVE_DOUBLE, &value);
}

void RodFile::set_attribute(const char* name, Index value) {
  set_attribute(name, H5T_NATIVE_INT64, &value);
}

/// Secures the space for all datasets. HDF5 knows the file's size only until the first write.
void RodFile::reserve() {
  hsize_t file_bytes = 0;
  require(H5Fget_filesize(file_, &file_bytes) >= 0);
  carpet_.ranks().on_first(
      [&] { File(directory_.draft(name_), File::Mode::keep).reserve(static_cast<Index>(file_bytes)); });
}

void RodFile::add(const std::string& name, const std::vector<Index>& shape, hid_t type,
                  const std::function<const void*()>& values) {
  arrays_.push_back({create_dataset(file_, name, shape, type), type, {}});
  intact_ &= arrays_.back().dataset.is_valid();
  carpet_.ranks().on_first([&] {
    arrays_.back().bytes.assign(static_cast<const char*>(values()),
                                RodDataset{name, shape}.row_size() * H5Tget_size(type));
  });
}

void RodFile::add(const std::string& name, const std::vector<Index>& shape, std::span<const double> values,
                  Storage storage) {
  Converter converter;
  add(name, shape, file_type(storage), [&] { return converter(values, storage); });
}

void RodFile::add(const std::string& name, std::string_view text) {
  add(name, {std::ssize(text)}, H5T_NATIVE_UINT8, [&] { return text.data(); });
}

void RodFile::add(const std::string& name, const SharedArray& array, Storage storage) {
  arrays_.push_back(
      {create_dataset(file_, name, array.shape, file_type(storage)), H5T_NATIVE_DOUBLE, {}, array.runs});
  intact_ &= arrays_.back().dataset.is_valid();
}

/// A file server may report a full quota only now, and Open MPI ignores what closing a file returns. The
/// system also tells every other descriptor that was open at the time.
void RodFile::close() {
  require(file_.close());
  carpet_.ranks().together([&] {
    if (witness_.value().is_on_nfs()) witness_.value().sync();
    witness_.value().close();
  });
}

void RodFile::write(const std::vector<RodDataset>& datasets, const RowFiller& fill) {
  const Ranks& ranks = carpet_.ranks();
  std::vector<Handle> handles;
  Index row_bytes = 0;
  for (const RodDataset& dataset : datasets) {
    std::vector<Index> shape = dataset.shape;
    shape.insert(shape.begin(), carpet_.total_rods());
    handles.push_back(create_dataset(file_, dataset.name, shape, file_type(dataset.storage)));
    intact_ &= handles.back().is_valid();
    row_bytes += dataset.row_size() * static_cast<Index>(sizeof(double));
  }
  reserve();
  for (const auto& [dataset, type, bytes, runs] : arrays_) {
    for (const auto& [first, values] : runs) {
      if (values.empty()) continue;
      const RunSelection run(dataset, first, std::ssize(values));
      intact_ &= H5Dwrite(dataset, type, run.in_memory, run.in_file, H5P_DEFAULT, values.data()) >= 0;
    }
    if (!bytes.empty()) intact_ &= H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()) >= 0;
  }
  arrays_.clear();
  if (carpet_.total_rods() == 0) handles.clear();
  if (handles.empty()) return close();

  const auto most_rods = static_cast<Index>(ranks.max(static_cast<double>(carpet_.local_rods())));
  const auto batch_of_runs = static_cast<Index>(ranks.min(rods_in_few_runs(carpet_.numbers())));
  const Index batch = std::clamp<Index>(std::min(batch_bytes / row_bytes, batch_of_runs), 1, most_rods);
  const Handle transfer = H5Pcreate(H5P_DATASET_XFER);
  if (ranks.size() > 1) H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
  // Filling it with zeros would take a twentieth of a frame's time.
  std::unique_ptr<double[]> memory;
  ranks.together(
      [&] { memory = std::make_unique_for_overwrite<double[]>(batch * row_bytes / sizeof(double)); });
  std::vector<std::span<double>> buffers(datasets.size());
  std::vector<std::span<double>> rows(datasets.size());
  std::vector<Converter> converters(datasets.size());
  std::vector<const void*> values(datasets.size());

  for (Index start = 0; start < most_rods; start += batch) {
    const Index first = std::min(start, carpet_.local_rods());
    const Index count = std::min(batch, carpet_.local_rods() - first);
    ranks.together([&] {
      double* unused = memory.get();
      for (std::size_t d = 0; d < datasets.size(); ++d) {
        buffers[d] = std::span(unused, count * datasets[d].row_size());
        unused += buffers[d].size();
      }
      for (Index i = 0; i < count; ++i) {
        for (std::size_t d = 0; d < datasets.size(); ++d) {
          rows[d] = buffers[d].subspan(i * datasets[d].row_size(), datasets[d].row_size());
        }
        fill(first + i, rows);
      }
      // HDF5 wants an address even for no rows.
      for (std::size_t d = 0; d < datasets.size(); ++d)
        values[d] = count > 0 ? converters[d](buffers[d], datasets[d].storage) : &converters[d];
    });
    for (std::size_t d = 0; d < datasets.size(); ++d) {
      const RowSelection selection(handles[d], carpet_.numbers().subspan(first, count));
      require(H5Dwrite(handles[d], file_type(datasets[d].storage), selection.in_memory, selection.in_file,
                       transfer, values[d]) >= 0);
    }
  }

  handles.clear();
  close();
}

void RodFile::publish() {
  carpet_.ranks().on_first([&] { directory_.publish(name_); });
  published_ = true;
}

}  // namespace metachron
