#pragma once

#include <array>

namespace metachron {

/// The kinds of work in a sum, by which plans are compared.
enum class Work {
  direct_pair,
  kept_pair,             ///< near, with its tensor read from memory
  computed_pair,         ///< near
  pair_digit,            ///< the same, for each digit of the tolerance
  stencil_line,          ///< one register of one point's stencil
  periodic_value,        ///< of a grid or a tile that is transformed whole
  padded_value,          ///< of a finite carpet's grid, whose empty rows are skipped
  endless_value,         ///< of a box that is transformed along all three axes
  endless_padded_value,  ///< the same, with empty rows and layers
  matrix_entry,          ///< of the wave vectors' matrices
  prepared_entry,        ///< the same, when they are set up
  call,                  ///< of a convolution
  restricted_value,      ///< there and back
  near_byte,             ///< to a neighbour
  far_byte,              ///< across the network
  message,
  kinds
};

/// How much of each kind there is. A number in double precision counts twice.
class Workload {
 public:
  /// The nanoseconds that one of each kind takes. `metachron bench` fits those of arithmetic again, in its
  /// table "costs". The last three are those of a common cluster. Only their ratios matter, and they must not
  /// depend on the machine, or the last bits of a restart would.
  static constexpr std::array<double, static_cast<int>(Work::kinds)> costs{
      5.3, 0.4, 0.4, 0.06, 1.5, 6, 4.5, 3.5, 2.5, 0.3, 20, 1e4, 1, 0.3, 5, 3e3};
  static constexpr std::array<const char*, costs.size()> names{
      "direct_pair",          "kept_pair",      "computed_pair",  "pair_digit",
      "stencil_line",         "periodic_value", "padded_value",   "endless_value",
      "endless_padded_value", "matrix_entry",   "prepared_entry", "call",
      "restricted_value",     "near_byte",      "far_byte",       "message"};

  double& operator[](Work kind) { return amounts_[static_cast<int>(kind)]; }
  double operator[](Work kind) const { return amounts_[static_cast<int>(kind)]; }

  void add(double factor, const Workload& other) {
    for (std::size_t i = 0; i < costs.size(); ++i) amounts_[i] += factor * other.amounts_[i];
  }
  double nanoseconds(const std::array<double, costs.size()>& each = costs) const {
    double sum = 0;
    for (std::size_t i = 0; i < costs.size(); ++i) sum += each[i] * amounts_[i];
    return sum;
  }

 private:
  std::array<double, costs.size()> amounts_{};
};

}  // namespace metachron
