#include <fmt/format.h>
#include <matio.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "unpack/formats.hpp"

namespace metachron::unpack {
namespace {

/// Adds the stream's size to `total`.
void check_stream(std::string_view bytes, double& total, const Sink& sink) {
  z_stream stream{};
  inflateInit(&stream);
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = bytes.size();
  std::vector<Bytef> room(1 << 16);
  for (int status = Z_OK; status != Z_STREAM_END;) {
    stream.next_out = room.data();
    stream.avail_out = room.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse_as_damaged();
    sink.allow(total += static_cast<double>(room.size() - stream.avail_out));
  }
}

/// matio verifies no checksum, and would return the numbers of a file that is cut short or corrupt.
void check_variables(std::string_view bytes, const Sink& sink) {
  constexpr std::size_t header = 128, tag = 8;
  const bool is_little_endian = bytes[header - 2] == 'I';
  const auto word = [&](std::size_t place) {
    std::size_t value = 0;
    for (std::size_t i = 0; i < 4; ++i)
      value = value << 8 | static_cast<unsigned char>(bytes[place + (is_little_endian ? 3 - i : i)]);
    return value;
  };
  double total = 0;
  for (bytes.remove_prefix(header); !bytes.empty(); bytes.remove_prefix(tag + word(4))) {
    if (bytes.size() < tag || bytes.size() - tag < word(4)) refuse_as_damaged();
    if (word(0) == MAT_T_COMPRESSED) check_stream(bytes.substr(tag, word(4)), total, sink);
  }
}

hid_t number_type(matio_classes kind) {
  const std::array types{H5T_NATIVE_DOUBLE, H5T_NATIVE_FLOAT,  H5T_NATIVE_INT8,  H5T_NATIVE_UINT8,
                         H5T_NATIVE_INT16,  H5T_NATIVE_UINT16, H5T_NATIVE_INT32, H5T_NATIVE_UINT32,
                         H5T_NATIVE_INT64,  H5T_NATIVE_UINT64};
  return kind >= MAT_C_DOUBLE && kind <= MAT_C_UINT64 ? types[kind - MAT_C_DOUBLE] : H5I_INVALID_HID;
}

void send_variable(const std::string& name, matvar_t* variable, Sink& sink) {
  if (variable == nullptr || variable->class_type == MAT_C_EMPTY) return;
  Shape shape;
  if (variable->dims != nullptr) shape.assign(variable->dims, variable->dims + variable->rank);
  const hid_t type = number_type(variable->class_type);
  if (variable->class_type == MAT_C_CELL) {
    for (std::size_t i = 0, count = sink.allow(shape); i < count; ++i)
      send_variable(fmt::format("{}{{{}}}", name, i + 1), Mat_VarGetCell(variable, static_cast<int>(i)),
                    sink);
  } else if (variable->class_type == MAT_C_STRUCT) {
    char* const* fields = Mat_VarGetStructFieldnames(variable);
    for (std::size_t i = 0, count = sink.allow(shape); i < count; ++i) {
      for (unsigned field = 0; field < Mat_VarGetNumberOfFields(variable); ++field) {
        send_variable(
            fmt::format("{}{}.{}", name, count > 1 ? fmt::format("({})", i + 1) : "", fields[field]),
            Mat_VarGetStructFieldByIndex(variable, field, i), sink);
      }
    }
  } else if (type < 0 || variable->isLogical != 0) {
    sink.write(Record::other, name, variable->class_type == MAT_C_CHAR ? "text" : "no array of numbers");
  } else if (variable->isComplex != 0 && variable->data != nullptr) {
    const auto* parts = static_cast<const mat_complex_split_t*>(variable->data);
    const std::size_t size = sink.allow(shape) * H5Tget_size(type);
    std::string both(static_cast<const char*>(parts->Re), size);
    both.append(static_cast<const char*>(parts->Im), size);
    shape.push_back(2);
    sink.array(name, {shape, type, true, both.data()});
  } else {
    sink.array(name, {shape, type, true, variable->data});
  }
}

bool has_failed = false;

}  // namespace

void read_matlab(const std::string& path, std::string_view bytes, Sink& sink) {
  check_variables(bytes, sink);
  Mat_LogInitFunc("", [](int level, char* /*message*/) {
    has_failed |= level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL;
  });
  const std::unique_ptr<mat_t, int (*)(mat_t*)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!file) refuse_as_damaged();
  while (const std::unique_ptr<matvar_t, void (*)(matvar_t*)> variable{Mat_VarReadNext(file.get()),
                                                                       Mat_VarFree}) {
    // MATLAB's tables and other objects are stored in a variable that has no name.
    if (variable->name == nullptr || variable->name[0] == '\0') {
      sink.write(Record::other, "an object", "such as a table; save it with table2array or writetable");
    } else if (has_failed && number_type(variable->class_type) >= 0) {
      refuse_as_damaged();
    } else {
      send_variable(variable->name, variable.get(), sink);
    }
    has_failed = false;
  }
  if (has_failed) refuse_as_damaged();
}

}  // namespace metachron::unpack
