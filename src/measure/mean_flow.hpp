#pragma once

#include <functional>

#include "output/checkpoint.hpp"
#include "steppers/problem.hpp"

namespace metachron {

/// The velocity at some points, averaged over the last beat.
///
/// It is integrated like the rods' totals: over every step where the rods share one, by the same BDF2
/// formula. The integrals are noted at marks, which divide each cycle of the rods' mean phase evenly. The
/// mean runs from the last mark back to the same mark of the cycle before.
class MeanFlow : public Observer {
 public:
  /// Collective. Gives the velocity at this rank's points.
  using Sampler = std::function<std::vector<Triple>(const RodSource&, double time)>;

  /// This rank has its `share` of `all` points. Frames come after each `span`, up to `end`, which may be
  /// infinite. The problem must have a period or a beat.
  MeanFlow(const char* name, const Problem& problem, const Carpet& carpet, const Share& share, Index all,
           double span, double end, Sampler sample);

  /// The numbers that it keeps for each point.
  static constexpr int numbers_per_point = 36;

  /// The same on all ranks.
  bool is_known() const { return marks_noted_ > marks_per_beat; }
  std::vector<Triple> mean() const { return mean_until(latest_mark_); }
  /// Collective. Empty unless the last two beats differ.
  std::string warning_of_change() const;

  const char* name() const override { return name_; }
  Cadence cadence() const override { return cadence_; }
  bool follows_steps() const override { return true; }
  void observe(const RodSource& rods, double time) override;
  void change_loads(const RodSource& rods, double time, const Problem& before) override;
  void save(StateParts& parts) const override;
  void save_shared(SharedArrays& arrays) const override;
  void resume(RodSource& rods, const RunState& state, const Checkpoints& checkpoints) override;

 private:
  static constexpr int marks_per_beat = 4, ring_size = 2 * marks_per_beat + 1;
  /// The arrays: the integral, its change over the last step, the velocity, and the ring of marks.
  enum Row { integral, change, velocity, first_mark, rows = first_mark + ring_size };
  static_assert(3 * rows == numbers_per_point);

  double cycles_at(const RodSource& rods, double time) const;
  void note_mark(double share, double step, std::span<const Triple> flow);
  std::vector<Triple> mean_until(Index mark) const;

  const char* name_;
  const Carpet& carpet_;
  Share share_;
  Index all_;
  double period_;  ///< zero for that of the rods' own phases
  Cadence cadence_;
  Sampler sample_;

  double time_ = -1, last_step_ = 0, cycles_ = 0;
  Index latest_mark_ = 0, marks_noted_ = 0;
  std::array<double, ring_size> times_of_marks_{};
  std::array<std::vector<Triple>, rows> rows_;
};

}  // namespace metachron
