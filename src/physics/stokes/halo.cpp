#include "physics/stokes/halo.hpp"

namespace metachron {

Rectangle rectangle_around(std::span<const Triple> points) {
  Rectangle rectangle;
  for (const Triple& point : points) rectangle.include(point[0], point[1]);
  return rectangle;
}

/// `outgoing` gets the copies' positions. They come image by image, each in the points' own order.
Halo::Neighbour Halo::copies_for(int rank, std::span<const Triple> points, const Rectangle& wanted,
                                 const std::optional<Pair>& period) {
  Neighbour neighbour{rank, {}, {}};
  const Rectangle box = rectangle_around(points);
  if (!images_meet(box, wanted, period)) return neighbour;
  const Pair step = period.value_or(Pair{});
  const auto along_x = image_range(box, wanted, 0, period);
  const auto along_y = image_range(box, wanted, 1, period);
  for (Index n = along_y[0]; n <= along_y[1]; ++n) {
    for (Index m = along_x[0]; m <= along_x[1]; ++m) {
      const Pair shift{static_cast<double>(m) * step[0], static_cast<double>(n) * step[1]};
      for (Index i = 0; i < std::ssize(points); ++i) {
        const double x = points[i][0] + shift[0], y = points[i][1] + shift[1];
        if (y < wanted.low[1] || y > wanted.high[1] || x < wanted.low[0] || x > wanted.high[0]) continue;
        neighbour.points.push_back(i);
        neighbour.outgoing.push_back({x, y, points[i][2]});
      }
    }
  }
  return neighbour;
}

Halo::Halo(const Ranks& ranks, std::span<const Triple> points, const std::optional<Rectangle>& targets,
           double reach, const std::optional<Pair>& period)
    : ranks_(ranks) {
  struct Extents {
    Rectangle points, wanted;
  };
  const Rectangle around = rectangle_around(points);
  const Extents ours{around, targets.value_or(around).widened(reach)};
  std::vector<Extents> all(ranks.size());
  MPI_Allgather(&ours, 8, MPI_DOUBLE, all.data(), 8, MPI_DOUBLE, ranks.comm());
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (rank == ranks.rank() && !targets) continue;
    // Both ranks must come to the same verdict, whatever the rounding.
    if (images_meet(ours.points, all[rank].wanted, period) ||
        images_meet(all[rank].points, ours.wanted, period))
      neighbours_.push_back(copies_for(rank, points, all[rank].wanted, period));
  }

  std::vector<int> counts(neighbours_.size());
  for (std::size_t n = 0; n < neighbours_.size(); ++n) {
    Neighbour& neighbour = neighbours_[n];
    counts[n] = static_cast<int>(neighbour.points.size());
    MPI_Irecv(&neighbour.incoming, 1, MPI_INT, neighbour.rank, 1, ranks.comm(), &requests_.emplace_back());
    MPI_Isend(&counts[n], 1, MPI_INT, neighbour.rank, 1, ranks.comm(), &requests_.emplace_back());
  }
  end();
  post();
  positions_ = end();
}

void Halo::post() {
  std::size_t total = 0;
  for (const Neighbour& neighbour : neighbours_) total += neighbour.incoming;
  values_.resize(total);
  Triple* place = values_.data();
  for (const auto& [rank, points, outgoing, incoming] : neighbours_) {
    if (rank == ranks_.rank()) {
      std::copy(outgoing.begin(), outgoing.end(), place);
    } else {
      MPI_Irecv(place, 3 * incoming, MPI_DOUBLE, rank, 2, ranks_.comm(), &requests_.emplace_back());
      MPI_Isend(outgoing.data(), 3 * static_cast<int>(outgoing.size()), MPI_DOUBLE, rank, 2, ranks_.comm(),
                &requests_.emplace_back());
    }
    place += incoming;
  }
}

void Halo::begin(std::span<const Triple> values) {
  for (Neighbour& neighbour : neighbours_) {
    for (std::size_t i = 0; i < neighbour.points.size(); ++i)
      neighbour.outgoing[i] = values[neighbour.points[i]];
  }
  post();
}

const std::vector<Triple>& Halo::end() {
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
  return values_;
}

}  // namespace metachron
