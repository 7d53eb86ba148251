#pragma once

#include <functional>
#include <span>
#include <string>

#include "body/moving_bodies.hpp"
#include "carpet/term_output.hpp"
#include "rod/sample.hpp"
#include "rod/totals.hpp"

namespace metachron {

/// Numbers that a term keeps for each rod. A checkpoint stores them under this name, so a term can be added
/// without a new format. If a checkpoint lacks them, they stay as at the start of a run.
struct TermState {
  std::string name;
  Index width;
  std::function<void(Index local, std::span<double>)> save;
  std::function<void(Index local, std::span<const double>)> load;
};

/// The same for numbers that all ranks hold alike.
struct SharedState {
  std::string name;
  std::function<std::vector<double>()> save;
  std::function<void(std::span<const double>)> load;
};

/// States that hold arrays, which must stay in place while they are in use. In the first, each array has
/// `width` numbers for each rod.
TermState state_of_arrays(std::string name, Index width, const std::vector<std::span<double>>& arrays);
SharedState shared_state_of_arrays(std::string name, const std::vector<std::span<double>>& arrays);

/// Tells what the marks divide, so that a restart with another output.period starts them afresh.
std::string name_of_marks(const TotalsLayout& layout);

/// The states in which checkpoints hold the rods' totals. `rows` calls its second argument with one rod's.
using TotalsAccess = std::function<void(Index local, const std::function<void(Column<double>)>&)>;
std::vector<TermState> states_of_totals(const TotalsLayout& layout, const TotalsAccess& rows);

/// This rank's share of the blobs that make up the bodies' surfaces in a Stokes flow.
struct SurfaceSample {
  std::vector<Index> numbers;
  Index all_blobs = 0;
  std::vector<Triple> positions;
  std::vector<double> widths, areas;
  std::vector<Triple> normals;  ///< into the fluid, as the bodies stood at the start
  std::vector<int> bodies;
  std::vector<Triple> forces;  ///< on the fluid, at the instant of the rods' forces
};

/// What the flow of elastic mucus depends on, besides the rods' present forces. MucusFlow defines it.
struct MucusSample {
  std::vector<Triple> at_interface, in_mucus;  ///< for this rank's segments
  std::vector<double> waves;                   ///< the same on all ranks
};

/// What observers see of a stepper: this rank's rods, one at a time, by local index. Nothing here
/// communicates.
class RodSource {
 public:
  virtual ~RodSource() = default;

  virtual void sample(Index local, RodSample& sample) const = 0;
  /// Shows each rod's running totals in turn, if it keeps any.
  virtual void read_totals(const std::function<void(const TotalsView&)>& /*read*/) const {}
  /// Null unless there are bodies in a Stokes flow.
  virtual const SurfaceSample* surface() const { return nullptr; }
  /// Like those of the terms, with a row for each of the surface's blobs.
  virtual std::vector<TermState> surface_states() const { return {}; }
  /// Null unless the mucus is elastic.
  virtual const MucusSample* mucus() const { return nullptr; }
  /// Null unless some body is free.
  virtual const MovingBodies* moving_bodies() const { return nullptr; }
  virtual std::vector<SharedState> shared_states() const { return {}; }
  /// Of a rod whose base is free.
  virtual LastBeats last_beats(Index /*local*/) const { return {}; }

  virtual std::vector<TermColumn> term_columns() const { return {}; }
  virtual std::vector<TermField> term_fields() const { return {}; }

  /// A record is all that a rod needs to go on, in a form that depends on neither ranks nor instruction set.
  virtual Index record_size() const = 0;
  virtual void save(Index local, std::span<double> record) const = 0;
  virtual void load(Index local, std::span<const double> record) = 0;

  virtual std::vector<TermState> term_states() const { return {}; }

  /// The same for a record from a checkpoint of an earlier format, which is migrated as it is read.
  virtual Index earlier_record_size(int /*format_version*/) const { return record_size(); }
  virtual void load_earlier(Index local, int /*format_version*/, std::span<const double> record) {
    load(local, record);
  }
};

/// The bodies where they are now, given where they started.
inline const Bodies& present_bodies(const RodSource& rods, const Bodies& first) {
  return rods.moving_bodies() != nullptr ? rods.moving_bodies()->bodies : first;
}

}  // namespace metachron
