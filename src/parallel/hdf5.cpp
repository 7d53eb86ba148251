#include "parallel/hdf5.hpp"

#include <algorithm>

namespace metachron {

Handle file_access(MPI_Comm comm) {
  // We report errors ourselves, and HDF5 would crash at exit on a file that had failed to close.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);

  Handle access = H5Pcreate(H5P_FILE_ACCESS);
  int ranks = 0;
  MPI_Comm_size(comm, &ranks);
  // A lone rank opens a file in a fraction of the time without MPI-IO.
  if (ranks > 1) H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  // The directory has its own lock, and many cluster file systems have none to give.
  H5Pset_file_locking(access, false, true);
#endif
  return access;
}

RunSelection::RunSelection(hid_t dataset, Index first, Index count) : in_file(H5Dget_space(dataset)) {
  std::array<hsize_t, H5S_MAX_RANK> shape{};
  const int rank = H5Sget_simple_extent_dims(in_file, shape.data(), nullptr);
  const auto entries = static_cast<hsize_t>(count);
  in_memory = H5Screate_simple(1, &entries, nullptr);
  H5Sselect_none(in_file);
  // Each box is whole along as many of the last axes as it can be.
  for (hsize_t place = first, end = place + entries; place < end;) {
    std::array<hsize_t, H5S_MAX_RANK> start{}, size{};
    hsize_t stride = 1, taken = 1;
    bool is_whole = true;
    for (int axis = rank - 1; axis >= 0; stride *= shape[axis--]) {
      start[axis] = place / stride % shape[axis];
      size[axis] = is_whole ? std::min(shape[axis] - start[axis], (end - place) / stride) : 1;
      is_whole = is_whole && size[axis] == shape[axis];
      taken *= size[axis];
    }
    H5Sselect_hyperslab(in_file, H5S_SELECT_OR, start.data(), nullptr, size.data(), nullptr);
    place += taken;
  }
}

RowSelection::RowSelection(hid_t dataset, std::span<const Index> numbers) : in_file(H5Dget_space(dataset)) {
  std::array<hsize_t, H5S_MAX_RANK> start{}, count{};
  const int rank = H5Sget_simple_extent_dims(in_file, count.data(), nullptr);
  H5Sselect_none(in_file);
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = last) {
    for (last = first + 1; last < numbers.size() && numbers[last] == numbers[last - 1] + 1;) ++last;
    start[0] = numbers[first];
    count[0] = last - first;
    H5Sselect_hyperslab(in_file, first == 0 ? H5S_SELECT_SET : H5S_SELECT_OR, start.data(), nullptr,
                        count.data(), nullptr);
  }
  count[0] = numbers.size();
  in_memory = H5Screate_simple(rank, count.data(), nullptr);
  if (numbers.empty()) H5Sselect_none(in_memory);
}

}  // namespace metachron
