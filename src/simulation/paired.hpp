#pragma once

#include "parallel/profile.hpp"
#include "steppers/stepper.hpp"

namespace metachron {

/// The semi-analytic stepper and the implicit baseline on the same rods. Samples are those of the first,
/// with their distance from the second.
class PairedStepper : public Stepper {
 public:
  struct Member {
    std::unique_ptr<Stepper> stepper;
    Activity activity;
  };

  PairedStepper(const Problem& problem, const Carpet& carpet);

  static Footprint footprint(const Problem& problem);

  const std::array<Member, 2>& members() const { return members_; }

  Progress advance(double target) override;
  Progress progress() const override;
  void forget_history() override;
  void keep_totals(const Problem& problem) override { members_[0].stepper->keep_totals(problem); }
  std::string kernel() const override;

  void sample(Index local, RodSample& sample) const override;
  void read_totals(const std::function<void(const TotalsView&)>& read) const override {
    members_[0].stepper->read_totals(read);
  }
  std::vector<TermColumn> term_columns() const override { return members_[0].stepper->term_columns(); }
  std::vector<TermField> term_fields() const override { return members_[0].stepper->term_fields(); }
  Index record_size() const override;
  void save(Index local, std::span<double> record) const override;
  void load(Index local, std::span<const double> record) override;
  std::vector<TermState> term_states() const override { return members_[0].stepper->term_states(); }
  Index earlier_record_size(int format_version) const override;
  void load_earlier(Index local, int format_version, std::span<const double> record) override;

 private:
  std::array<Member, 2> members_;
  mutable RodSample baseline_;
};

}  // namespace metachron
