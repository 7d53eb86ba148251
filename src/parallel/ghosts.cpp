#include "parallel/ghosts.hpp"

#include <algorithm>

#include "parallel/rank_tree.hpp"
#include "support/aligned_buffer.hpp"

namespace metachron {
namespace {

/// Where rows are packed, unless they are a single run. Only one exchange is under way at a time, so all
/// share them.
thread_local std::vector<std::byte> outgoing_rows, incoming_rows;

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
  wait();
  Ghosts fewer = *this;
  keep_rows(fewer.parcels_,
            [&, next = incoming_rows.begin()](Index) mutable { return *next++ != std::byte{0}; });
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
  const auto make_room = [&](const std::vector<Parcel>& parcels, const std::byte* array,
                             std::vector<std::byte>& buffer) {
    Index bytes = 0;
    for (const Parcel& parcel : parcels) bytes += is_packed(parcel, array) ? parcel.rows * row_bytes : 0;
    if (std::ssize(buffer) < bytes) resize_scratch(buffer, bytes);
    return buffer.data();
  };

  std::byte* next = make_room(to, target, incoming_rows);
  for (const Parcel& parcel : to) {
    const Index bytes = parcel.rows * row_bytes;
    const bool packed = is_packed(parcel, target);
    if (packed && target != nullptr) to_unpack_.push_back(&parcel);
    MPI_Irecv(packed ? std::exchange(next, next + bytes) : target + parcel.runs.front().first * row_bytes,
              message_size(bytes), MPI_BYTE, parcel.rank, tag, ranks_.comm(), &requests_.emplace_back());
  }
  next = make_room(from, source, outgoing_rows);
  for (const Parcel& parcel : from) {
    const std::byte* message = source + parcel.runs.front().first * row_bytes;
    if (is_packed(parcel, source)) {
      message = next;
      for (const auto& [first, count] : parcel.runs)
        next = std::copy_n(source + first * row_bytes, count * row_bytes, next);
    }
    MPI_Isend(message, message_size(parcel.rows * row_bytes), MPI_BYTE, parcel.rank, tag, ranks_.comm(),
              &requests_.emplace_back());
  }
}

void Ghosts::wait() {
  if (requests_.empty()) return;
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
  const std::byte* next = incoming_rows.data();
  for (const Parcel* parcel : to_unpack_) {
    for (const auto& [first, count] : parcel->runs) {
      std::copy_n(next, count * row_bytes_, target_ + first * row_bytes_);
      next += count * row_bytes_;
    }
  }
  to_unpack_.clear();
}

void Ghosts::collect(double* ghosts, double* own, Index width) {
  begin(sources_, bytes_of(ghosts), parcels_, nullptr, width * Index{sizeof(double)});
  wait();
  const auto* received = reinterpret_cast<const double*>(incoming_rows.data());
  for (const Parcel& parcel : parcels_) {
    for (const auto& [first, count] : parcel.runs) {
      for (double& value : std::span(own + first * width, count * width)) value += *received++;
    }
  }
  for (const Parcel& source : sources_) {
    for (const auto& [first, count] : source.runs) std::fill_n(ghosts + first * width, count * width, 0.0);
  }
}

}  // namespace metachron
