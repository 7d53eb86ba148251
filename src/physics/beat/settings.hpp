#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "carpet/beat_pattern.hpp"
#include "formula/formula.hpp"
#include "rod/exchange.hpp"
#include "rod/motors.hpp"

namespace metachron {

/// No deck names the last, which retraces the shapes of the motors' `cycle`.
enum class BeatType { none, wave, fulford_blake, table, formula, motor, cycle };

/// One measured shape, from base to tip, in any unit of length.
struct Centreline {
  double phase = 0;  ///< cycles, in [0, 1)
  std::vector<Triple> points;

  bool operator==(const Centreline&) const = default;
};

/// The deck's [beat].
struct BeatSettings : BeatPattern {
  BeatType type = BeatType::none;
  /// γ, F L T: the phase obeys γ (φ̇ − 2π f) = −∂E/∂φ. If empty, it ignores the load.
  std::optional<double> motor_friction;
  Pair amplitude{};       ///< "wave": 1/L
  double wavelength = 0;  ///< "wave": L
  /// "wave": whether those two are defaults, which follow each rod's length.
  bool scales_amplitude = false, scales_wavelength = false;
  Formulas curvature;          ///< "formula": in s and phi
  std::filesystem::path file;  ///< "table"
  /// What `file` holds: at least three distinct phases, ascending, each with at least two points
  /// and no point repeated in a row.
  std::vector<Centreline> table;
  Motors motors;     ///< "motor"
  MotorCycle cycle;  ///< on which such rods start, if they do

  /// Whether it is given as shapes, which a rod of any length takes alike.
  bool has_shapes() const {
    return type == BeatType::fulford_blake || type == BeatType::table || type == BeatType::cycle;
  }
  bool has_motors() const { return type == BeatType::motor; }
  Freedom freedom() const {
    return has_motors() ? Freedom::sliding : motor_friction ? Freedom::phase : Freedom::none;
  }
  bool operator==(const BeatSettings&) const = default;
};

}  // namespace metachron
