// Finds the beat among a file's arrays and sheets.
#pragma once

#include "deck/beats/layouts.hpp"

namespace metachron::deck {

/// One array or sheet, or one for each coordinate.
struct FoundArrays {
  std::vector<const DataItem*> items;
  const DataItem* likelihoods = nullptr;
  bool is_cilium_picked = false;
};

/// Cells or numbered arrays that each hold one frame, such as `trace{1}`, `trace{2}` and so on, become one
/// array `trace`, with the frames first and NaN where a trace is short.
std::vector<DataItem> with_frames_stacked(const std::vector<DataItem>& items);

/// What beat.arrays names, or else the only thing that can be a beat. Otherwise it refuses, with a list.
FoundArrays find_arrays(const std::vector<DataItem>& items, const BeatReading& reading);

/// A vector that is named as the frames' times are, if there is one.
const DataItem* find_times(const std::vector<DataItem>& items, const DataItem& beside);

}  // namespace metachron::deck
