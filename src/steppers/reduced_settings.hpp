#pragma once

#include <optional>
#include <vector>

namespace metachron {

enum class ReducedDrive {
  steady,        ///< a motor that holds the tempo at period × frequency
  manufactured,  ///< loads under which a known, uneven tempo solves the balance laws exactly
  none           ///< the rod coasts, with free ends
};

/// The deck's [reduced]: the paper's closed form with B(u) = u and periodic A and C.
///
/// y = A(u) s + u is the distance that each point of the rod has travelled, so y and u are lengths, A is a
/// pure number, and the tempo w = dy/dt is the rod's speed. A constant A with C = 2π u / period is a helix of
/// radius period / 2π and slope A, whose waves of length period / A run from base to tip.
///
/// In a series, term 0 is the mean, and terms 2n − 1 and 2n multiply cos and sin of 2π n u / period.
struct ReducedSettings {
  std::optional<double> period;               ///< L, the path of one beat; if empty, half the rod's length
  std::vector<double> a{0.4, 0, 0, 0, 0.01};  ///< A
  std::vector<double> c;                      ///< C − 2π winding u / period, radians
  int winding = 1;                            ///< turns of the velocity per beat, from +x toward +y
  ReducedDrive drive = ReducedDrive::steady;
  double initial_tempo = 1;  ///< "steady", "none": w at the start, over period × frequency
  double gain = 5;           ///< "steady": rate, per beat, at which the motor alone removes an error in w
  double modulation = 0.3;  ///< "manufactured": w = period × frequency × (1 + modulation × cos of the phase)

  double period_for(double rod_length) const { return period.value_or(rod_length / 2); }
};

}  // namespace metachron
