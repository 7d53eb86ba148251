#pragma once

#include "physics/stokes/patch.hpp"

namespace metachron {

/// How the ranks share out the mesh's rows for its transforms. A finite carpet uses only some of them.
class Slabs {
 public:
  Slabs() = default;
  /// The rows from `first_row` on are in use, up to `count` of them, and the mesh repeats after `period`.
  Slabs(int ranks, Index first_row, Index count, Index period)
      : ranks_(ranks), first_row_(first_row), count_(std::min(count, period)), period_(period) {}

  Index count() const { return count_; }
  /// A row's number among those in use.
  Index line_of(Index row) const { return ((row - first_row_) % period_ + period_) % period_; }
  Index first_line(int rank) const { return (count_ * rank + ranks_ - 1) / ranks_; }
  Index lines(int rank) const { return first_line(rank + 1) - first_line(rank); }
  int owner(Index row) const { return static_cast<int>(line_of(row) * ranks_ / count_); }

 private:
  int ranks_ = 1;
  Index first_row_ = 0, count_ = 0, period_ = 1;
};

/// The traffic between the ranks' patches and their slabs. All members but `for_each_strip` are collective.
template <class Number>
class SlabTraffic {
 public:
  SlabTraffic(const Ranks& ranks, const Patch& patch, const Slabs& slabs, int channels);

  void send_to_slabs(const Number* patch) { exchange(const_cast<Number*>(patch), true); }
  void fetch_from_slabs(Number* patch) { exchange(patch, false); }

  /// Calls `visit(values, first column, columns)` for each patch's row that falls on a line of our slab.
  template <class Value, class Visit>
  void for_each_strip(Index line, Value* patch, Visit visit) {
    for (const Strip& strip : strips_[line])
      visit((strip.is_ours ? patch : theirs_.data()) + strip.offset, strip.first_column, strip.columns);
  }

 private:
  /// Rows in a run of one patch that one other rank's slab holds.
  struct Message {
    int rank;
    Index offset, size;
  };
  struct Strip {
    bool is_ours;
    Index offset, first_column, columns;
  };

  void exchange(Number* patch, bool to_slabs);

  Ranks ranks_;
  std::vector<Message> of_patch_, of_slab_;
  std::vector<std::vector<Strip>> strips_;
  AlignedVector<Number> theirs_;
};

template <class Number>
MPI_Datatype mpi_type() {
  return sizeof(Number) == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE;
}

}  // namespace metachron
