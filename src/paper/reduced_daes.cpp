// The reduced model for the implicit baseline: (1)–(4) by central differences, or the tempo equation.
#include <algorithm>

#include "paper/carpet_steppers.hpp"
#include "paper/numerical_scheme.hpp"
#include "paper/reduced_dynamics.hpp"

namespace metachron {
namespace {

using baseline::RodAt;

class ReducedDae : public baseline::Dae {
 public:
  explicit ReducedDae(const Problem& problem) : problem_(reduced_problem(problem)) {}

  // As for the full rod, a step may err by a multiple of the tolerance to the power 3/2.
  Pace pace(double tolerance, double /*frequency*/) const override {
    return {0.125 / problem_.frequency, error_factor() * std::pow(tolerance, 1.5)};
  }
  bool is_sound(std::span<const double> x) const override {
    return std::ranges::all_of(x, [](double value) { return std::isfinite(value); });
  }

 protected:
  /// Calibrated on each drive.
  virtual double error_factor() const = 0;

  double clock(const RodAt& rod) const { return problem_.clock(rod.time, rod.root.phase); }

  paper::ReducedProblem problem_;
  mutable paper::RodSample rod_;
};

/// The unknowns keep the deck's units: the system is linear and solved directly, so only their weights
/// matter.
class DifferenceDae : public ReducedDae {
 public:
  explicit DifferenceDae(const Problem& problem) : ReducedDae(problem), scheme_(problem_) {}

  std::string name() const override { return "coupled central differences"; }
  Shape shape() const override { return {block, scheme_.size() / block, reach, block}; }
  bool is_linear() const override { return true; }
  double weight(int unknown) const override {
    const int first = unknown - unknown % 2;
    if (first == Scheme::base_position) return 1 / problem_.length;
    if (first == Scheme::base_rotation) return 0.5;
    return first == Scheme::curvature(unknown / 8) ? problem_.length / 8 : 0;
  }

  void start(const Root& root, std::span<double> x) const override { scheme_.initial_state(root.phase, x); }
  void residual(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                std::span<double> f) const override {
    scheme_.residual(clock(rod), x, rate, f);
  }
  void jacobian(const RodAt& /*rod*/, std::span<const double> /*x*/, std::span<const double> /*rate*/,
                double shift, std::span<double> band) const override {
    const int width = shape().width();
    for (const auto& [row, column, value] : scheme_.jacobian(shift)) {
      band[row * width + column - (row / block - reach) * block] += value;
    }
  }
  void sample(const RodAt& rod, std::span<const double> x, RodSample& sample) const override {
    scheme_.sample(x, rod_);
    place_reduced_rod(problem_, rod_, rod.root, rod.time, sample);
  }

 private:
  using Scheme = paper::NumericalScheme;
  static constexpr int block = 4, reach = (Scheme::half_bandwidth + block - 1) / block;

  double error_factor() const override { return problem_.mass_per_length > 0 ? 0.6 : 1.5; }

  Scheme scheme_;
};

/// The unknowns are y in periods and w in mean tempos.
class TempoDae : public ReducedDae {
 public:
  explicit TempoDae(const Problem& problem)
      : ReducedDae(problem),
        dynamics_(problem_),
        force_unit_((problem_.mass_per_length * problem_.frequency + problem_.drag) * problem_.length *
                    problem_.mean_tempo()) {}

  std::string name() const override { return "tempo equation"; }
  Shape shape() const override { return {2, 1, 0, 2}; }
  double weight(int unknown) const override {
    return problem_.period() / problem_.length * (unknown == 0 ? 1 : dynamics_.massless() ? 0 : 1 / two_pi);
  }

  void start(const Root& root, std::span<double> x) const override {
    const paper::Tempo initial = dynamics_.initial_state(root.phase);
    x[0] = initial.y / problem_.period();
    x[1] = initial.w / problem_.mean_tempo();
  }
  void residual(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                std::span<double> f) const override {
    const paper::TempoBalance b = dynamics_.balance(clock(rod), tempo(x));
    f[0] = rate[0] / problem_.frequency - x[1];
    f[1] = (b.mass * rate[1] * problem_.mean_tempo() - b.force) / force_unit_;
  }
  void jacobian(const RodAt& rod, std::span<const double> x, std::span<const double> rate, double shift,
                std::span<double> band) const override {
    const paper::TempoBalance b = dynamics_.balance(clock(rod), tempo(x));
    band[0] += shift / problem_.frequency;
    band[1] -= 1;
    band[2] += (b.mass_y * rate[1] * problem_.mean_tempo() - b.force_y) * problem_.period() / force_unit_;
    band[3] += (shift * b.mass - b.force_w) * problem_.mean_tempo() / force_unit_;
  }
  void sample(const RodAt& rod, std::span<const double> x, RodSample& sample) const override {
    dynamics_.sample(tempo(x), rod_);
    place_reduced_rod(problem_, rod_, rod.root, rod.time, sample);
  }

 private:
  double error_factor() const override { return 1.5; }
  paper::Tempo tempo(std::span<const double> x) const {
    return {x[0] * problem_.period(), x[1] * problem_.mean_tempo()};
  }

  paper::ReducedDynamics dynamics_;
  double force_unit_;
};

}  // namespace

std::unique_ptr<baseline::Dae> make_reduced_dae(const Problem& problem) {
  if (needs_no_reactions(reduced_problem(problem))) return std::make_unique<DifferenceDae>(problem);
  return std::make_unique<TempoDae>(problem);
}

}  // namespace metachron
