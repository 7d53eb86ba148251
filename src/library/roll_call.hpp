#pragma once

#include "parallel/ranks.hpp"

namespace metachron {

/// A copy of the caller's communicator, on which the ranks check that they have all come to the same call.
/// A rank that destroys its copy, or ends MPI, answers the next check with "gone" and does not wait for it.
/// So a caller's ranks that part ways get an error rather than wait for each other.
class RollCall {
 public:
  enum class Call {
    make,
    add_force,
    add_observer,
    advance_to,
    rods,
    totals,
    means,
    flow_at,
    body_loads,
    average_flow_at,
    mean_flow,
    pressure_at,
    shear_stress_at
  };

  /// Collective. MPI must be running.
  explicit RollCall(MPI_Comm communicator);
  RollCall(const RollCall&) = delete;
  RollCall& operator=(const RollCall&) = delete;
  ~RollCall();

  Ranks ranks() const;

  /// Collective. Throws SharedError unless all ranks are here, with the same call and arguments.
  void answer(Call call, const Pair& arguments = {});

  struct Seat;

 private:
  Seat* seat_;
};

}  // namespace metachron
