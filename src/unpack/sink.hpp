#pragma once

#include <hdf5.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "unpack/protocol.hpp"

namespace metachron::unpack {

/// The message continues a sentence whose subject is the file.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[noreturn]] void refuse_as_damaged();

using Shape = std::vector<std::uint64_t>;

/// Numbers as they are stored. A complex number's two parts become a further axis.
struct Stored {
  Shape shape;
  hid_t type;
  bool first_index_is_fastest;
  const void* data;
};

/// Writes the records, and keeps count of what the file unpacks to.
class Sink {
 public:
  explicit Sink(double limit) : limit_(limit) {}

  /// Throws Refusal if so many more bytes would pass the limit. Call it before making room for them.
  void allow(double bytes) const;
  /// The same for an array, and returns its number of elements.
  std::size_t allow(const Shape& shape) const;

  /// It leaves out an empty one.
  void array(const std::string& name, const Stored& numbers);
  void write(Record::Kind kind, const std::string& name, std::string_view content, const Shape& shape = {});

 private:
  double limit_, used_ = 0;
};

}  // namespace metachron::unpack
