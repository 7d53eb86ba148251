#pragma once

#include <span>
#include <string>

#include "rod/root.hpp"
#include "rod/sample.hpp"

namespace metachron::baseline {

/// One of this rank's rods, at a time in the deck's units.
struct RodAt {
  Index local;
  const Root& root;
  double time;
};

/// The equations F(t, x, dx/dt) = 0 of each rod of a carpet, whose Jacobian is a band of square blocks.
class Dae {
 public:
  struct Shape {
    int block_size;
    int blocks;
    int reach;  ///< the blocks on either side of the diagonal
    int saved;  ///< the leading unknowns of a block that a record holds; the rest are algebraic

    int size() const { return block_size * blocks; }
    /// The numbers in a row of the band.
    int width() const { return (2 * reach + 1) * block_size; }
  };

  /// What error control needs to know.
  struct Pace {
    double longest_step;    ///< beyond which the error estimate may miss the motion altogether
    double error_per_step;  ///< in the weighted unknowns
    /// A small motion is allowed less, as in StepRule. This is the share of the error that is always allowed.
    double least_share = 1;
    double foresight = 0;         ///< a motion is taken to be at least what its rates would give in this time
    bool varies_in_time = false;  ///< whether `next_look` is to be asked
  };

  virtual ~Dae() = default;

  virtual std::string name() const = 0;
  virtual Shape shape() const = 0;
  /// For a position error of `tolerance` rod lengths. `frequency` is that of the fastest beat.
  virtual Pace pace(double tolerance, double frequency) const = 0;
  /// Roughly the rod lengths by which a unit error in an unknown moves the rod. It is zero for those that
  /// are algebraic, or that follow from the others' rates.
  virtual double weight(int unknown) const = 0;

  /// Up to when, from the rod's time toward `end`, a step may go without passing over anything in a formula.
  virtual double next_look(const RodAt& /*rod*/, double end) const { return end; }
  /// Why a formula keeps the rods from going on from `time`; empty if none does.
  virtual std::string formula_fault(double /*time*/) const { return {}; }

  /// Whether F is linear, with coefficients that are the same for all rods and times.
  virtual bool is_linear() const { return false; }
  /// Whether F also depends on other rods, through `prepare`. Newton's method then applies the true
  /// Jacobian by differences of F, and the assembled one preconditions GMRES.
  virtual bool couples_rods() const { return false; }
  /// Collective. Precedes the residuals and the Jacobians of this rank's rods, with all their unknowns.
  virtual void prepare(double /*time*/, std::span<const double> /*x*/, std::span<const double> /*rate*/) {}

  virtual void start(const Root& root, std::span<double> x) const = 0;
  /// Bends the rod with this number, which has just been started, by `rod.flaw`, and into a given shape.
  virtual void add_flaw(const Root& /*root*/, Index /*number*/, std::span<double> /*x*/) const {}
  /// Works out the unknowns that a record leaves out.
  virtual void complete(std::span<double> /*x*/) const {}
  virtual void residual(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                        std::span<double> f) const = 0;
  /// Adds ∂F/∂x + shift ∂F/∂(dx/dt) to `band`, row by row. A row starts `reach` blocks left of the diagonal.
  virtual void jacobian(const RodAt& rod, std::span<const double> x, std::span<const double> rate,
                        double shift, std::span<double> band) const = 0;

  virtual bool is_sound(std::span<const double> x) const = 0;
  virtual void sample(const RodAt& rod, std::span<const double> x, RodSample& sample) const = 0;
};

}  // namespace metachron::baseline
