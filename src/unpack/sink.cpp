#include "unpack/sink.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <cstring>

namespace metachron::unpack {
namespace {

std::vector<double> with_last_index_fastest(const std::vector<double>& values, const Shape& shape) {
  std::vector<double> result(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::size_t rest = i, place = 0;
    for (const std::uint64_t extent : shape) {
      place = place * extent + rest % extent;
      rest /= extent;
    }
    result[place] = values[i];
  }
  return result;
}

}  // namespace

void refuse_as_damaged() {
  throw Refusal("is damaged or cut short; save or copy it again");
}

void Sink::allow(double bytes) const {
  if (used_ + bytes <= limit_) return;
  throw Refusal(
      fmt::format("unpacks to more than the limit of {:.0f} MiB; save the traces alone, or fewer frames",
                  limit_ / (1 << 20)));
}

std::size_t Sink::allow(const Shape& shape) const {
  double count = 1;
  for (const std::uint64_t extent : shape) count *= static_cast<double>(extent);
  allow(count * sizeof(double));
  return static_cast<std::size_t>(count);
}

void Sink::array(const std::string& name, const Stored& numbers) {
  std::vector<double> values(allow(numbers.shape));
  if (values.empty()) return;
  if (numbers.shape.size() > most_axes) return write(Record::other, name, "too many axes");
  if (numbers.data == nullptr) refuse_as_damaged();
  std::memcpy(values.data(), numbers.data, values.size() * H5Tget_size(numbers.type));
  if (H5Tconvert(numbers.type, H5T_NATIVE_DOUBLE, values.size(), values.data(), nullptr, H5P_DEFAULT) < 0)
    refuse_as_damaged();
  if (numbers.first_index_is_fastest) values = with_last_index_fastest(values, numbers.shape);
  write(Record::array, name, {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)},
        numbers.shape);
}

void Sink::write(Record::Kind kind, const std::string& name, std::string_view content, const Shape& shape) {
  const auto bytes = static_cast<double>(sizeof(Record) + name.size() + content.size());
  if (kind != Record::refusal) allow(bytes);
  used_ += bytes;
  Record record{kind, name.size(), content.size(), shape.size(), {}};
  std::ranges::copy(shape, record.shape.begin());
  std::fwrite(&record, sizeof record, 1, stdout);
  std::fwrite(name.data(), 1, name.size(), stdout);
  std::fwrite(content.data(), 1, content.size(), stdout);
}

}  // namespace metachron::unpack
