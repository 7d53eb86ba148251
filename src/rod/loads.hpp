// Loads: terms that act on each rod by itself, and are compiled into the sweep.
#pragma once

#include <limits>
#include <map>
#include <string>
#include <vector>

#include "rod/formula_table.hpp"

namespace metachron {

/// A key of the deck. A load acts if any of its keys but a flag is not zero.
struct LoadKey {
  enum Kind {
    number,
    vector,        ///< fixed in space, like a force
    axial_vector,  ///< the same, but like a moment: normal to a planar rod's plane
    own_vector,    ///< in the rod's own frame
    slope,         ///< the derivative of an earlier key, which the deck's reader works out
    flag,          ///< true or false; the formulas of later keys are worked out only if it is true
  };

  const char* name;
  Kind kind;
  const char* section = "load";

  std::string full_name() const { return std::string(section) + "." + name; }
  /// Those of [fluid] are read with that section.
  bool is_of_fluid() const { return std::string_view(section) == "fluid"; }
};

/// The loads' keys by name. A number is the first of its three, and what is missing is zero.
struct LoadSettings {
  /// For a key with formulas, about the largest that each gives, and never zero unless it is.
  std::map<std::string, Triple> values;
  std::map<std::string, Formulas> formulas{};  ///< of the keys that are not constant

  Triple& operator[](const std::string& name) { return values[name]; }
  Triple get(const std::string& name) const { return values.contains(name) ? values.at(name) : Triple{}; }
  Formulas formulas_of(const std::string& name) const {
    return formulas.contains(name) ? formulas.at(name) : Formulas{get(name)[0], get(name)[1], get(name)[2]};
  }
  bool acts(const std::string& name) const { return formulas.contains(name) || get(name) != Triple{}; }
  bool operator==(const LoadSettings&) const = default;
};

/// What the step control knows of a load: simple loads that are about as strong, and how fast it changes.
struct LoadScale {
  Triple body_force{};                                    ///< F/L, fixed in space
  Triple tip_force{};                                     ///< F, fixed in space
  Triple tip_moment{};                                    ///< F L, fixed in space
  double follower_force = 0;                              ///< F, at the tip along −d3
  double follower_density = 0;                            ///< F/L, along −d3
  double time = std::numeric_limits<double>::infinity();  ///< T, in which it may come and go
  Triple shear_rate{};                                    ///< 1/T, of a background flow
  Triple flow{};                                          ///< L/T, of one that does not vanish at the wall
  bool is_any_way = false;  ///< whether it may press on the rod or twist it, whatever the vectors above say

  void add(const LoadScale& other);
};

/// The defaults for a load. docs/architecture.md shows how to write one. It has `keys`, a `scale` for their
/// values, and any of these, in the deck's units:
///
///   everywhere(value, terms)         adds a force per length that is the same everywhere and always
///   along(value, segment, terms)     adds forces, torques, stiffnesses and drags per length
///   at_tip(value, tip, terms)        adds a force and a torque
///   flow(value, segment)             with `is_flow`: returns a background flow
///   commit(value, segment, state)    sets its state at the end of a step
///
/// Their arguments are in simd/segment-inl.hpp and simd/terms-inl.hpp. They hold one rod in each lane.
struct Load {
  /// Whether it is explicit, and depends only on the tangent and the height. It then sees no more than that.
  static constexpr bool is_simple = false;
  /// Whether it depends only on the rod's shape, so that a rod can rest under it. Simple loads all do.
  static constexpr bool is_steady = false;
  /// Whether its force turns with the rod, and so does not pull it into line.
  static constexpr bool follows_rod = false;
  /// Whether it is a flow in proportion to the height, and alike all along the rod.
  static constexpr bool is_shear = false;
  /// Numbers per segment, which start as zero. Checkpoints hold them under the name of its first key.
  static constexpr int state_size = 0;
};

template <class... Loads>
struct LoadList {};

struct Chain;
struct LinearRod;
struct RodPose;

/// The loads of a LoadList that act on a chain.
struct LoadSet {
  struct Entry {
    bool acts = false;
    std::vector<Triple> values;  ///< of its keys
    std::string name;
    int first_state = 0, state_size = 0;
    int first_slot = -1;  ///< if a key has a formula: each key has three in `formulas`
    bool varies_along = false;
  };

  std::vector<Entry> entries;  ///< in the list's order
  FormulaTable formulas;
  LoadScale scale;
  int state_size = 0;  ///< of all that act
  bool any = false;
  bool any_along = false;
  bool any_intricate = false;  ///< along the rod, and beyond what Along::simple takes
  bool are_simple = true;
  bool are_steady = true;  ///< apart from formulas in t
  bool any_flow = false;
  bool flows_are_shear = true;
  bool flow_has_formulas = false;
  /// Fills in the loads' part of a rod whose segments have been placed.
  void (*linearise)(const Chain&, const RodPose&, LinearRod&) = [](const Chain&, const RodPose&, LinearRod&) {
  };
};

}  // namespace metachron
