#include "output/hdf5.hpp"

namespace metachron {

void start_hdf5() {
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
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
