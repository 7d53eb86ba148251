#include "output/frame_fields.hpp"

#include <algorithm>

namespace metachron {
namespace {

using FieldPlace = FrameField::Place;

FrameField::Fill copy_of(std::vector<Triple> RodSample::*member) {
  return [member](const RodSample& rod, std::span<double> row) {
    std::ranges::copy(flattened(std::span(rod.*member)), row.begin());
  };
}

}  // namespace

Storage storage_for(Precision precision) {
  return precision == Precision::float32 ? Storage::float32 : Storage::float64;
}

std::vector<FrameField> frame_fields(int segments, Precision precision) {
  const Storage real = storage_for(precision);
  return {
      {{"position", {segments + 1, 3}, real}, FieldPlace::node, copy_of(&RodSample::position)},
      {{"curvature", {segments, 3}, real}, FieldPlace::segment, copy_of(&RodSample::curvature)},
      {{"force", {segments, 3}, real}, FieldPlace::segment, copy_of(&RodSample::force)},
      {{"phase", {}, real},
       FieldPlace::rod,
       [](const RodSample& rod, std::span<double> row) { row[0] = rod.phase; }},
  };
}

std::vector<FrameField> base_load_fields(Precision precision) {
  const auto field = [&](const char* name, Triple SixVector::*part) {
    return FrameField{{name, {3}, storage_for(precision)},
                      FieldPlace::rod,
                      [part](const RodSample& rod, std::span<double> row) {
                        std::ranges::copy(rod.base_load.*part, row.begin());
                      }};
  };
  return {field(base_force_dataset, &SixVector::linear), field(base_moment_dataset, &SixVector::angular)};
}

FrameField frequency_field(Precision precision) {
  return {{"frequency", {}, storage_for(precision)},
          FieldPlace::rod,
          [](const RodSample& rod, std::span<double> row) { row[0] = rod.frequency.value_or(0); }};
}

RodDataset term_dataset(const std::string& name, int components, int segments, Storage storage) {
  RodDataset dataset{name, {segments}, storage};
  if (components > 1) dataset.shape.push_back(components);
  return dataset;
}

}  // namespace metachron
