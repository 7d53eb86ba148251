#pragma once

#include "deck/output_settings.hpp"
#include "output/rod_file.hpp"
#include "rod/sample.hpp"

namespace metachron {

/// A dataset of the frames.
struct FrameField {
  enum class Place { rod, node, segment };
  using Fill = std::function<void(const RodSample&, std::span<double> row)>;

  RodDataset dataset;
  Place place;
  Fill fill;
};

Storage storage_for(Precision precision);

/// The fields that every frame has. The first is `position`.
std::vector<FrameField> frame_fields(int segments, Precision precision);
/// The force and the moment on each rod's base, which only the semi-analytic steppers give.
std::vector<FrameField> base_load_fields(Precision precision);
inline constexpr const char* base_force_dataset = "base_force";
inline constexpr const char* base_moment_dataset = "base_moment";
/// For rods with motors.
FrameField frequency_field(Precision precision);

/// How a frame holds a term's field.
RodDataset term_dataset(const std::string& name, int components, int segments, Storage storage);

}  // namespace metachron
