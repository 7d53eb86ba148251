#pragma once

#include <mpi.h>

#include <functional>
#include <span>

#include "support/box.hpp"
#include "support/error.hpp"
#include "support/types.hpp"

namespace metachron {

/// A run of items, such as one rank's share of them.
struct Share {
  Index first, count;
};

/// The ranks of a communicator, and what they do together. Every member but the accessors is collective.
class Ranks {
 public:
  explicit Ranks(MPI_Comm comm);

  MPI_Comm comm() const { return comm_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_first() const { return rank_ == 0; }
  Share share_of(Index items) const {
    const Index first = items * rank_ / size_;
    return {first, items * (rank_ + 1) / size_ - first};
  }

  double min(double value) const { return reduce(value, MPI_MIN); }
  double max(double value) const { return reduce(value, MPI_MAX); }
  double sum(double value) const { return reduce(value, MPI_SUM); }
  void reduce(std::span<double> values, MPI_Op operation) const;
  /// The box around all ranks' boxes.
  Box around(const Box& box) const;
  /// The first rank's text.
  std::string broadcast(std::string text) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, all ranks throw the same
  /// SharedError, that of the lowest such rank. So no rank waits for one that has failed.
  void together(const std::function<void()>& work) const;

  /// The same, with only the first rank working.
  void on_first(const std::function<void()>& work) const;

  /// Runs `work`, which may communicate, and which throws nothing but a SharedError through here. If one of
  /// several ranks fails alone, the others may be waiting for it, and so might its own collective
  /// destructors. So it reports the error and aborts the job before anything outside `work` is destroyed.
  void collectively(const std::function<void()>& work) const;

 private:
  double reduce(double value, MPI_Op operation) const;

  MPI_Comm comm_;
  int rank_ = 0;
  int size_ = 1;
};

/// A count as MPI takes it. Throws if it is too large.
int message_size(Index count);

/// Writes this rank's report of an error to standard error.
void print_error(const Error& error);

}  // namespace metachron
