// HDF5 behind RAII, and the selection of a rank's rods in a dataset.
#pragma once

#include <hdf5.h>

#include <span>
#include <utility>
#include <vector>

#include "support/types.hpp"

namespace metachron {

/// Any HDF5 identifier. It is invalid if the call that made it failed.
class Handle {
 public:
  Handle(hid_t id = H5I_INVALID_HID) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() { close(); }

  operator hid_t() const { return id_; }
  bool is_valid() const { return id_ >= 0; }

  /// False if that failed, as it can for a file.
  bool close() { return !is_valid() || H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)) >= 0; }

 private:
  hid_t id_;
};

/// The properties with which these ranks open a file together. Call it before any other use of HDF5.
Handle file_access(MPI_Comm comm);

/// The entries of a dataset from `first` on, counted in the order in which they are stored.
struct RunSelection {
  RunSelection(hid_t dataset, Index first, Index count);

  Handle in_file;
  Handle in_memory;
};

/// The rows `numbers` (ascending) of a dataset, and a matching space for them in memory.
struct RowSelection {
  RowSelection(hid_t dataset, std::span<const Index> numbers);

  Handle in_file;
  Handle in_memory;
};

}  // namespace metachron
