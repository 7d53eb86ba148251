#pragma once

#include "output/frame_list.hpp"
#include "output/rod_file.hpp"
#include "output/series.hpp"

namespace metachron {

/// A dataset of a frame that is not of the rods. This rank has its entries from the number `first` on.
struct FrameArray {
  std::string name;
  std::vector<Index> shape;
  Index first;
  std::vector<double> values;
  Storage storage;
  bool is_optional = false;  ///< whether some frames of a run may lack it

  /// With a vector at each of some points, of which this rank has those from the number `first` on.
  static FrameArray of_vectors(std::string name, std::vector<Index> shape, Index first,
                               std::span<const Triple> vectors, Storage storage) {
    const std::span numbers = flattened(vectors);
    return {std::move(name), std::move(shape), 3 * first, {numbers.begin(), numbers.end()}, storage};
  }
};

/// Measures something of the whole carpet at each frame.
class Instrument {
 public:
  virtual ~Instrument() = default;

  /// The names of the columns that it adds to the series.
  virtual std::vector<std::string> columns() const { return {}; }

  /// Collective, before the frame's file is opened. Returns any datasets to add to it.
  virtual std::vector<FrameArray> measure(const RodSource& /*rods*/, double /*time*/) { return {}; }

  /// After `measure`, each local rod in turn as it is written. It must not communicate.
  virtual void note(Index /*local*/, const RodSample& /*rod*/) {}
  /// Collective. Once the file is closed, sets its columns in the open row.
  virtual void conclude(Series& /*series*/, double /*time*/) {}

  /// On the first rank: writes the indexes that let ParaView open those datasets.
  virtual void write_indexes(OutputDirectory& /*directory*/, const FrameList& /*frames*/) const {}
};

}  // namespace metachron
