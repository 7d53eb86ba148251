#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "carpet/rod_source.hpp"
#include "simulation/cadence.hpp"

namespace metachron {

class Checkpoints;
struct Problem;
struct RunState;
struct SharedArray;
using SharedArrays = std::map<std::string, SharedArray>;

/// Numbers that a checkpoint holds by name; the same on all ranks.
using StateParts = std::map<std::string, std::vector<double>>;

/// Empty if there is no such part.
inline std::span<const double> saved_part(const StateParts& parts, const std::string& name) {
  const auto part = parts.find(name);
  return part == parts.end() ? std::span<const double>() : part->second;
}

/// What follows `prefix` in the names of the parts that begin with it.
inline std::vector<std::string> names_after(const StateParts& parts, std::string_view prefix) {
  std::vector<std::string> names;
  for (const auto& [name, values] : parts) {
    if (name.starts_with(prefix)) names.push_back(name.substr(prefix.size()));
  }
  return names;
}

/// Something that looks at the carpet at set times.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual const char* name() const = 0;
  virtual Cadence cadence() const = 0;
  /// Whether it also looks after each step, where the rods take them together. Then it may be shown one time
  /// twice.
  virtual bool follows_steps() const { return false; }

  /// Collective. All rods are at `time`.
  virtual void observe(const RodSource& rods, double time) = 0;

  /// Collective. Adds what a checkpoint must hold for the observer to go on.
  virtual void save(StateParts& /*parts*/) const {}
  /// The same for arrays that the ranks share out, by their datasets' names. They may point into the
  /// observer.
  virtual void save_shared(SharedArrays& /*arrays*/) const {}
  /// Collective, before all else, if the run resumes from the checkpoint that was found.
  virtual void resume(RodSource& /*rods*/, const RunState& /*state*/, const Checkpoints& /*checkpoints*/) {}
  /// Collective. The loads of `before` have acted until `time`, where all rods are, and others act from now
  /// on.
  virtual void change_loads(const RodSource& /*rods*/, double /*time*/, const Problem& /*before*/) {}

  /// Collective, before the first `observe`. `parts` is empty unless the run resumes, and a checkpoint of an
  /// earlier release may lack some.
  virtual void start(const StateParts& /*parts*/) {}

  /// Collective. The run is over, for whatever reason.
  virtual void finish() {}
};

}  // namespace metachron
