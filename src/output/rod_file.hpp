#pragma once

#include <functional>
#include <string>

#include "carpet/carpet.hpp"
#include "output/directory.hpp"
#include "parallel/hdf5.hpp"

namespace metachron {

/// Every HDF5 file carries one of these as `format_version`.
inline constexpr int frame_format = 1;
inline constexpr int checkpoint_format = 4;

enum class Storage { float64, float32, int32, int64 };

int bytes_of(Storage storage);

/// A dataset whose first dimension is the rod's number.
struct RodDataset {
  std::string name;
  std::vector<Index> shape;  ///< of one rod's row
  Storage storage = Storage::float64;

  Index row_size() const;
};

/// A dataset that the ranks share out by its entries, counted in the order in which they are stored.
struct SharedArray {
  struct Run {
    Index first;
    std::span<const double> values;
  };

  std::vector<Index> shape;
  std::vector<Run> runs;  ///< this rank's
};

/// An HDF5 file that all ranks write together. It appears under its name only when it is published,
/// and every failure is a SharedError. All members are collective, the destructor too: so while one is open,
/// nothing may throw outside Ranks::together.
class RodFile {
 public:
  RodFile(const Carpet& carpet, OutputDirectory& directory, std::string name,
          int format_version = frame_format);
  RodFile(const RodFile&) = delete;
  RodFile& operator=(const RodFile&) = delete;
  ~RodFile();

  void set_attribute(const char* name, double value);
  void set_attribute(const char* name, Index value);

  /// Adds a dataset that is not split over ranks. The first rank's values count.
  void add(const std::string& name, const std::vector<Index>& shape, std::span<const double> values,
           Storage storage = Storage::float64);
  void add(const std::string& name, std::string_view text);
  /// Its values must last until `write`.
  void add(const std::string& name, const SharedArray& array, Storage storage = Storage::float64);

  /// Fills in one local rod's row of each dataset. It must not communicate.
  using RowFiller = std::function<void(Index local, std::span<const std::span<double>> rows)>;

  /// Writes the datasets a few megabytes at a time, and closes the file.
  void write(const std::vector<RodDataset>& datasets, const RowFiller& fill);

  /// Gives the written file its name.
  void publish();

  /// The most that `write` holds in memory.
  static constexpr Index batch_bytes = 4 << 20;

 private:
  /// A dataset of `add`, which waits for `write`.
  struct Array {
    Handle dataset;
    hid_t type;
    std::string bytes;
    std::vector<SharedArray::Run> runs{};
  };

  void set_attribute(const char* name, hid_t type, const void* value);
  void require(bool succeeded) const;
  void reserve();
  void close();
  void add(const std::string& name, const std::vector<Index>& shape, hid_t type,
           const std::function<const void*()>& values);

  const Carpet& carpet_;
  OutputDirectory& directory_;
  std::string name_;
  Handle file_;
  std::optional<File> witness_;
  std::vector<Array> arrays_;
  bool intact_ = true;
  bool published_ = false;
};

}  // namespace metachron
