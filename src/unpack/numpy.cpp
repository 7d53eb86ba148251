// The .npy format is a line of text, such as {'descr': '<f8', 'fortran_order': False, 'shape': (60, 15, 2)},
// and then the numbers. HDF5 converts them from any width and byte order.
#include <regex>

#include "parallel/hdf5.hpp"
#include "unpack/formats.hpp"

namespace metachron::unpack {
namespace {

/// Invalid if there is none.
Handle numpy_type(char order, char kind, std::size_t size) {
  const bool is_whole = kind == 'i' || kind == 'u';
  if (size > sizeof(double) || size < (is_whole ? 1 : 2)) return {};
  Handle type = H5Tcopy(kind == 'i'   ? H5T_STD_I64LE
                        : kind == 'u' ? H5T_STD_U64LE
                        : size == 8   ? H5T_IEEE_F64LE
                                      : H5T_IEEE_F32LE);
  if (!is_whole && size == 2) {
    H5Tset_fields(type, 15, 10, 5, 0, 10);
    H5Tset_ebias(type, 15);
  }
  H5Tset_size(type, size);
  H5Tset_order(type, order == '>' ? H5T_ORDER_BE : H5T_ORDER_LE);
  return type;
}

}  // namespace

void read_numpy(const std::string& name, std::string_view bytes, Sink& sink) {
  constexpr std::size_t longest_header = 4096;
  const std::size_t start = bytes.find('{', 10), end = bytes.find('\n', start);
  if (format_of(bytes) != Format::numpy || end == std::string_view::npos) refuse_as_damaged();
  const std::string header(bytes.substr(start, std::min(end - start, longest_header)));
  bytes.remove_prefix(end + 1);

  std::smatch numbers, extents;
  if (!std::regex_search(header, extents, std::regex(R"('shape': *\(([0-9, L]*)\))"))) refuse_as_damaged();
  std::regex_search(header, numbers, std::regex(R"('descr': *'([<>|=])([fiuc])([1248]|16)')"));
  const bool is_complex = numbers[2] == "c", is_fortran = header.find("True") != std::string::npos;
  const Handle type = numbers.empty() ? Handle()
                                      : numpy_type(*numbers[1].first, *numbers[2].first,
                                                   std::stoul(numbers[3]) / (is_complex ? 2 : 1));
  if (!type.is_valid()) {
    return sink.write(
        Record::other, name,
        header.find("|O") != std::string::npos
            ? "pickled Python objects, which are never opened; save an array of floats, with NaN "
              "where a trace is short"
            : "no plain array of numbers");
  }
  Shape shape;
  const std::regex digits("[0-9]+");
  for (std::sregex_iterator extent(extents[1].first, extents[1].second, digits);
       extent != std::sregex_iterator(); ++extent)
    shape.push_back(std::strtoull(extent->str().c_str(), nullptr, 10));
  if (is_complex) shape.insert(is_fortran ? shape.begin() : shape.end(), 2);
  if (bytes.size() < sink.allow(shape) * H5Tget_size(type)) refuse_as_damaged();
  sink.array(name, {shape, type, is_fortran, bytes.data()});
}

}  // namespace metachron::unpack
