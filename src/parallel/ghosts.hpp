#pragma once

#include <cstddef>
#include <vector>

#include "parallel/ranks.hpp"

namespace metachron {

/// Copies of other ranks' rows, whatever a row is: a blob, a rod, or a column of a mesh. This is the one way
/// in which values travel between neighbours. Each exchange takes one message to each of them.
///
/// The owner of a row says who gets a ghost of it. A rank's ghosts are in the order of their owners, and each
/// owner's in the order that it gave. A row is `width` items of plain data. All ranks must begin the same
/// exchanges in the same order, but they wait only for their neighbours.
class Ghosts {
 public:
  /// Own rows of which one rank gets ghosts. It may be this rank, and a row may repeat.
  struct Parcel {
    int rank;
    std::vector<Share> runs{};
    Index rows = 0;

    void add(Index first, Index count = 1);
  };

  /// Collective. No two parcels are for the same rank.
  Ghosts(const Ranks& ranks, std::vector<Parcel> parcels);

  /// The number of ghosts.
  Index size() const { return size_; }

  /// Collective. An exchange of only the ghosts that are `needed`, which keep their places.
  Ghosts narrowed(std::span<const char> needed);

  /// Copies own rows to their ghosts.
  template <class Item>
  void share(const Item* own, Item* ghosts, Index width = 1) {
    begin_share(own, ghosts, width);
    wait();
  }
  /// The reverse: each ghost replaces its own row.
  template <class Item>
  void take_back(const Item* ghosts, Item* own, Index width = 1) {
    begin_take_back(ghosts, own, width);
    wait();
  }

  // The same in stages, between which other work may go on, and the exchanges of other Ghosts. The rows that
  // are sent must not change until `wait` returns.
  template <class Item>
  void begin_share(const Item* own, Item* ghosts, Index width = 1) {
    begin(parcels_, bytes_of(own), sources_, bytes_of(ghosts), width * Index{sizeof(Item)});
  }
  template <class Item>
  void begin_take_back(const Item* ghosts, Item* own, Index width = 1) {
    begin(sources_, bytes_of(ghosts), parcels_, bytes_of(own), width * Index{sizeof(Item)});
  }
  /// Unlike `wait`, it does not wait for ranks that are too busy to take what this one has sent.
  void wait_for_arrivals();
  void wait();

  /// Adds the ghosts to their own rows, in the order of the ranks, and leaves zeros in them.
  void collect(double* ghosts, double* own, Index width = 1);

  /// Gives the ghosts values of their own, one for each row of each parcel in turn.
  template <class Item>
  std::vector<Item> label(const std::vector<Item>& labels) {
    std::vector<Item> received(size_);
    begin(in_one_run(parcels_), bytes_of(labels.data()), sources_, bytes_of(received.data()), sizeof(Item));
    wait();
    return received;
  }

 private:
  template <class Item>
  static auto* bytes_of(Item* items) {
    return reinterpret_cast<std::conditional_t<std::is_const_v<Item>, const std::byte, std::byte>*>(items);
  }
  /// As if the parcels' rows lay one after the other.
  static std::vector<Parcel> in_one_run(const std::vector<Parcel>& parcels);

  /// Without `target`, all rows stay packed, at the start of `packed_`.
  void begin(const std::vector<Parcel>& from, const std::byte* source, const std::vector<Parcel>& to,
             std::byte* target, Index row_bytes);

  Ranks ranks_;
  std::vector<Parcel> parcels_;
  std::vector<Parcel> sources_;  ///< the ghosts of each rank's rows
  Index size_ = 0;

  // Of the exchange that is under way.
  std::vector<const Parcel*> to_unpack_;
  std::byte* target_ = nullptr;
  Index row_bytes_ = 0;
  std::vector<std::byte> packed_;  ///< the parcels of several runs: those that come, then those that go
  std::vector<MPI_Request> receives_, sends_;
};

}  // namespace metachron
