#include "parallel/ghosts.hpp"

#include <algorithm>
#include <utility>

#include "parallel/rank_tree.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {
namespace {

/// An exchange borrows its buffer from here, since Ghosts are many and short-lived.
thread_local std::vector<std::vector<std::byte>> spare_buffers;

void wait_for_all(std::vector<MPI_Request>& requests) {
  if (!requests.empty()) MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  requests.clear();
}

void drop_empty(std::vector<Ghosts::Parcel>& parcels) {
  std::erase_if(parcels, [](const Ghosts::Parcel& parcel) { return parcel.rows == 0; });
}

/// Those rows of each parcel for which `is_kept(row)` holds. It is called in their order.
template <class IsKept>
void keep_rows(std::vector<Ghosts::Parcel>& parcels, IsKept is_kept) {
  for (Ghosts::Parcel& parcel : parcels) {
    Ghosts::Parcel kept{parcel.rank};
    for (const auto& [first, count] : parcel.runs) {
      for (Index row = first; row < first + count; ++row) {
        if (is_kept(row)) kept.add(row);
      }
    }
    parcel = std::move(kept);
  }
  drop_empty(parcels);
}

}  // namespace

void Ghosts::Parcel::add(Index first, Index count) {
  if (count == 0) return;
  if (runs.empty() || runs.back().first + runs.back().count != first) runs.push_back({first, 0});
  runs.back().count += count;
  rows += count;
}

Ghosts::Ghosts(const Ranks& ranks, std::vector<Parcel> parcels)
    : ranks_(ranks), parcels_(std::move(parcels)) {
  struct Notice {
    int to, from;
    Index rows;
  };
  drop_empty(parcels_);
  std::ranges::sort(parcels_, {}, &Parcel::rank);
  std::vector<Notice> notices;
  notices.reserve(parcels_.size());
  for (const Parcel& parcel : parcels_) notices.push_back({parcel.rank, ranks.rank(), parcel.rows});
  for (const Notice& notice : RankTree(ranks).deliver(std::move(notices))) {
    sources_.emplace_back(Parcel{notice.from}).add(size_, notice.rows);
    size_ += notice.rows;
  }
}

std::vector<Ghosts::Parcel> Ghosts::in_one_run(const std::vector<Parcel>& parcels) {
  std::vector<Parcel> packed;
  Index first = 0;
  for (const Parcel& parcel : parcels) {
    packed.emplace_back(Parcel{parcel.rank}).add(first, parcel.rows);
    first += parcel.rows;
  }
  return packed;
}

Ghosts Ghosts::narrowed(std::span<const char> needed) {
  begin(sources_, bytes_of(needed.data()), parcels_, nullptr, 1);
  wait_for_arrivals();
  std::vector<Parcel> wanted = parcels_;
  keep_rows(wanted, [&, next = packed_.begin()](Index) mutable { return *next++ != std::byte{0}; });
  wait();
  Ghosts fewer = *this;
  fewer.parcels_ = std::move(wanted);
  keep_rows(fewer.sources_, [&](Index ghost) { return needed[ghost] != 0; });
  return fewer;
}

void Ghosts::begin(const std::vector<Parcel>& from, const std::byte* source, const std::vector<Parcel>& to,
                   std::byte* target, Index row_bytes) {
  constexpr int tag = 2;
  target_ = target;
  row_bytes_ = row_bytes;
  const auto is_packed = [](const Parcel& parcel, const std::byte* array) {
    return array == nullptr || parcel.runs.size() > 1;
  };
  Index room = 0;
  for (const Parcel& parcel : to) room += is_packed(parcel, target) ? parcel.rows * row_bytes : 0;
  for (const Parcel& parcel : from) room += is_packed(parcel, source) ? parcel.rows * row_bytes : 0;
  if (room > 0 && !spare_buffers.empty()) {
    packed_ = std::move(spare_buffers.back());
    spare_buffers.pop_back();
  }
  if (std::ssize(packed_) < room) resize_scratch(packed_, room);

  std::byte* next = packed_.data();
  for (const Parcel& parcel : to) {
    const Index bytes = parcel.rows * row_bytes;
    const bool packed = is_packed(parcel, target);
    if (packed && target != nullptr) to_unpack_.push_back(&parcel);
    MPI_Irecv(packed ? std::exchange(next, next + bytes) : target + parcel.runs.front().first * row_bytes,
              message_size(bytes), MPI_BYTE, parcel.rank, tag, ranks_.comm(), &receives_.emplace_back());
  }
  for (const Parcel& parcel : from) {
    const std::byte* message = source + parcel.runs.front().first * row_bytes;
    if (is_packed(parcel, source)) {
      message = next;
      for (const auto& [first, count] : parcel.runs)
        next = std::copy_n(source + first * row_bytes, count * row_bytes, next);
    }
    MPI_Isend(message, message_size(parcel.rows * row_bytes), MPI_BYTE, parcel.rank, tag, ranks_.comm(),
              &sends_.emplace_back());
  }
}

void Ghosts::wait_for_arrivals() {
  wait_for_all(receives_);
  const std::byte* next = packed_.data();
  for (const Parcel* parcel : to_unpack_) {
    for (const auto& [first, count] : parcel->runs) {
      std::copy_n(next, count * row_bytes_, target_ + first * row_bytes_);
      next += count * row_bytes_;
    }
  }
  to_unpack_.clear();
}

void Ghosts::wait() {
  wait_for_arrivals();
  wait_for_all(sends_);
  if (!packed_.empty()) spare_buffers.push_back(std::exchange(packed_, {}));
}

void Ghosts::collect(double* ghosts, double* own, Index width) {
  begin(sources_, bytes_of(ghosts), parcels_, nullptr, width * Index{sizeof(double)});
  wait_for_arrivals();
  const auto* received = reinterpret_cast<const double*>(packed_.data());
  for (const Parcel& parcel : parcels_) {
    for (const auto& [first, count] : parcel.runs) {
      for (double& value : std::span(own + first * width, count * width)) value += *received++;
    }
  }
  wait();
  for (const Parcel& source : sources_) {
    for (const auto& [first, count] : source.runs) std::fill_n(ghosts + first * width, count * width, 0.0);
  }
}

}  // namespace metachron
