#include <fmt/format.h>

#include <algorithm>

#include "parallel/hdf5.hpp"
#include "unpack/formats.hpp"

namespace metachron::unpack {
namespace {

bool is_number_type(hid_t type) {
  return H5Tget_class(type) == H5T_FLOAT || H5Tget_class(type) == H5T_INTEGER;
}

/// Follows no link to another file, and reads no data that are kept in one.
class Hdf5Walk {
 public:
  Hdf5Walk(bool is_matlab, Sink& sink) : is_matlab_(is_matlab), sink_(sink) {}

  void visit(const std::string& name, hid_t object, int depth) {
    constexpr int deepest = 16;
    if (object < 0) refuse_as_damaged();
    if (depth > deepest || (is_matlab_ && H5Aexists(object, "MATLAB_empty") > 0)) return;
    if (H5Iget_type(object) == H5I_DATASET) visit_dataset(name, object, depth);
    if (H5Iget_type(object) == H5I_GROUP) visit_group(name, object, depth);
  }

 private:
  void visit_group(const std::string& name, hid_t group, int depth) {
    std::vector<std::string> members;
    const auto note = [](hid_t /*group*/, const char* member, const H5L_info_t* link, void* list) {
      // MATLAB keeps what cells refer to in "#refs#".
      if (link->type == H5L_TYPE_HARD && member[0] != '#')
        static_cast<std::vector<std::string>*>(list)->emplace_back(member);
      return 0;
    };
    if (H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &members) < 0) refuse_as_damaged();
    for (const std::string& member : members) {
      visit(name.empty() ? member : fmt::format("{}{}{}", name, is_matlab_ ? '.' : '/', member),
            Handle(H5Oopen(group, member.c_str(), H5P_DEFAULT)), depth + 1);
    }
  }

  void visit_dataset(const std::string& name, hid_t dataset, int depth) {
    const Handle space = H5Dget_space(dataset), type = H5Dget_type(dataset),
                 layout = H5Dget_create_plist(dataset);
    std::array<hsize_t, H5S_MAX_RANK> extents{};
    const int axes = H5Sget_simple_extent_dims(space, extents.data(), nullptr);
    if (axes < 0 || !type.is_valid()) refuse_as_damaged();
    const Shape shape(extents.begin(), extents.begin() + axes);
    if (H5Pget_external_count(layout) > 0 || H5Pget_layout(layout) == H5D_VIRTUAL) {
      sink_.write(Record::other, name, "kept in another file");
    } else if (H5Pall_filters_avail(layout) <= 0) {
      sink_.write(Record::other, name, "compressed in an unknown way; save it with gzip");
    } else if (is_matlab_ && H5Tequal(type, H5T_STD_REF_OBJ) > 0) {
      visit_cells(name, dataset, shape, depth);
    } else if (H5Tget_class(type) == H5T_COMPOUND) {
      visit_fields(name, dataset, type, shape);
    } else if (is_number_type(type) && !(is_matlab_ && H5Aexists(dataset, "MATLAB_int_decode") > 0)) {
      send(name, shape, read(dataset, H5T_NATIVE_DOUBLE, shape));
    } else {
      sink_.write(Record::other, name, "no array of numbers");
    }
  }

  void visit_cells(const std::string& name, hid_t dataset, const Shape& shape, int depth) {
    std::vector<hobj_ref_t> cells(sink_.allow(shape));
    if (H5Dread(dataset, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells.data()) < 0)
      refuse_as_damaged();
    for (std::size_t i = 0; i < cells.size(); ++i) {
      visit(fmt::format("{}{{{}}}", name, i + 1),
            Handle(H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &cells[i])), depth + 1);
    }
  }

  /// Each field is an array, as in the tables of pandas. But two are a complex number if they are so named.
  void visit_fields(const std::string& name, hid_t dataset, hid_t type, const Shape& shape) {
    for (const auto& [real, imaginary] : {std::pair{"r", "i"}, {"real", "imag"}}) {
      if (H5Tget_member_index(type, real) < 0 || H5Tget_member_index(type, imaginary) < 0) continue;
      const Handle pair = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
      H5Tinsert(pair, real, 0, H5T_NATIVE_DOUBLE);
      H5Tinsert(pair, imaginary, sizeof(double), H5T_NATIVE_DOUBLE);
      Shape whole = shape;
      whole.push_back(2);
      return send(name, whole, read(dataset, pair, whole));
    }
    for (int field = 0; field < H5Tget_nmembers(type); ++field) {
      const Handle stored = H5Tget_member_type(type, field);
      const bool is_array = H5Tget_class(stored) == H5T_ARRAY;
      if (!is_number_type(Handle(is_array ? H5Tget_super(stored) : H5Tcopy(stored)))) continue;
      std::array<hsize_t, H5S_MAX_RANK> extents{};
      const int axes = is_array ? H5Tget_array_dims2(stored, extents.data()) : 0;
      Shape whole = shape;
      whole.insert(whole.end(), extents.begin(), extents.begin() + axes);
      sink_.allow(whole);
      const Handle numbers =
          is_array ? H5Tarray_create2(H5T_NATIVE_DOUBLE, axes, extents.data()) : H5Tcopy(H5T_NATIVE_DOUBLE);
      const Handle alone = H5Tcreate(H5T_COMPOUND, H5Tget_size(numbers));
      char* own = H5Tget_member_name(type, field);
      const std::string label = own;
      H5free_memory(own);
      H5Tinsert(alone, label.c_str(), 0, numbers);
      send(fmt::format("{}.{}", name, label), whole, read(dataset, alone, whole));
    }
  }

  std::vector<double> read(hid_t dataset, hid_t type, const Shape& shape) const {
    std::vector<double> values(sink_.allow(shape));
    if (!values.empty() && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
      refuse_as_damaged();
    return values;
  }

  void send(const std::string& name, Shape shape, const std::vector<double>& values) {
    if (is_matlab_) std::ranges::reverse(shape);
    sink_.array(name, {shape, H5T_NATIVE_DOUBLE, is_matlab_, values.data()});
  }

  bool is_matlab_;
  Sink& sink_;
};

}  // namespace

void read_hdf5(const std::string& path, bool is_matlab, Sink& sink) {
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
  const Handle file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (!file.is_valid()) refuse_as_damaged();
  Hdf5Walk(is_matlab, sink).visit("", Handle(H5Gopen2(file, "/", H5P_DEFAULT)), 0);
}

}  // namespace metachron::unpack
