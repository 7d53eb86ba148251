// What a term of a stepper adds to a run's output. Nothing here communicates.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "support/error.hpp"
#include "support/types.hpp"

namespace metachron {

/// A column of series.csv, from one number of each rod.
struct TermColumn {
  enum class Combine { sum, least, most };

  std::string name;
  Combine combine;
  std::function<double(Index local)> value;
};

/// A dataset of the frames with `components` numbers, 1 or 3, for each segment. They come in as zero.
struct TermField {
  std::string name;
  int components;
  std::function<void(Index local, std::span<double>)> fill;
};

/// The failure of a term whose column or field `name` is NaN.
Error not_a_number(const std::string& name, Index rod, double time);

}  // namespace metachron
