#pragma once

#include <string_view>
#include <vector>

namespace metachron::deck {

/// Whether a cell stands for a lost value: it is empty, or NaN or one of its other names.
bool is_gap(std::string_view cell);

bool is_number(std::string_view cell);

/// The top of a table whose columns have no known names.
struct GridTop {
  /// It takes the delimiter that gives the most numbers.
  explicit GridTop(std::string_view text);

  struct Row {
    std::size_t line;
    std::vector<std::string_view> cells;

    std::size_t numbers() const;
  };

  /// The first row with at least half as many numbers as is usual; null if there are none.
  const Row* first_data() const;
  /// The text from a row's line on.
  std::string_view from(const Row& row) const;

  char delimiter = ',';
  std::vector<Row> rows;  ///< the first few hundred

 private:
  std::string_view text_;
};

}  // namespace metachron::deck
