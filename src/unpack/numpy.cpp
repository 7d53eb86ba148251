// The .npy format is a line of text, such as {'descr': '<f8', 'fortran_order': False, 'shape': (60, 15, 2)},
// and then the numbers. HDF5 converts them from any width and byte order.
#include <algorithm>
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

/// An array of records has several, like the columns of a table.
struct NumpyField {
  std::string name;
  std::size_t offset, size;  ///< in bytes
  bool is_complex;
  Handle type;
};

/// Empty unless all are numbers.
std::vector<NumpyField> fields_in(const std::string& header) {
  const std::regex field(R"((?:'descr': *|\('([^']*)', *)'([<>|=])([fiuc])([1248]|16)'(?!, *\())");
  std::vector<NumpyField> fields;
  std::size_t offset = 0;
  for (std::sregex_iterator match(header.begin(), header.end(), field); match != std::sregex_iterator();
       ++match) {
    const std::smatch& parts = *match;
    const std::size_t size = std::stoul(parts[4]);
    const bool is_complex = parts[3] == "c";
    fields.push_back({parts[1], offset, size, is_complex,
                      numpy_type(*parts[2].first, *parts[3].first, size / (is_complex ? 2 : 1))});
    if (!fields.back().type.is_valid()) return {};
    offset += size;
  }
  const std::regex opening(R"(\(['"])");
  const auto listed = std::distance(std::sregex_iterator(header.begin(), header.end(), opening), {});
  if (listed > 0 && std::ssize(fields) != listed) return {};
  return fields;
}

}  // namespace

void read_numpy(const std::string& name, std::string_view bytes, Sink& sink) {
  constexpr std::size_t longest_header = 4096;
  const std::size_t start = bytes.find('{', 10), end = bytes.find('\n', start);
  if (format_of(bytes) != Format::numpy || end == std::string_view::npos) refuse_as_damaged();
  const std::string header(bytes.substr(start, std::min(end - start, longest_header)));
  bytes.remove_prefix(end + 1);

  std::smatch extents;
  if (!std::regex_search(header, extents, std::regex(R"('shape': *\(([0-9, L]*)\))"))) refuse_as_damaged();
  Shape shape;
  const std::regex digits("[0-9]+");
  for (std::sregex_iterator extent(extents[1].first, extents[1].second, digits);
       extent != std::sregex_iterator(); ++extent)
    shape.push_back(std::strtoull(extent->str().c_str(), nullptr, 10));
  const bool is_fortran = header.find("'fortran_order': True") != std::string::npos;
  const std::vector<NumpyField> fields = fields_in(header);
  if (fields.empty()) {
    return sink.write(
        Record::other, name,
        header.find("|O") != std::string::npos
            ? "pickled Python objects, which are never opened; save an array of floats, with NaN "
              "where a trace is short"
            : "no plain array of numbers");
  }
  const std::size_t count = sink.allow(shape), stride = fields.back().offset + fields.back().size;
  if (bytes.size() / stride < count) refuse_as_damaged();
  for (const NumpyField& field : fields) {
    std::string own;
    for (std::size_t i = 0; i < count; ++i) own += bytes.substr(i * stride + field.offset, field.size);
    Shape whole = shape;
    if (field.is_complex) whole.insert(is_fortran ? whole.begin() : whole.end(), 2);
    sink.array(field.name.empty() ? name : name + '.' + field.name,
               {whole, field.type, is_fortran, own.data()});
  }
}

}  // namespace metachron::unpack
