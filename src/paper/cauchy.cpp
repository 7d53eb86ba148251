// With f1, f2, f3 for υ1, ω1, κ1 at s = 0, the paper's proof gives
//
//   C′ = −f2² cos C / (f3 f1²),   F′ = cos C / f1,   A = −f3 f1 / (f2 cos C).
//
// In terms of t = F(u) the two differential equations are quadratures, one after the other:
//
//   dC/dt = −f2² / (f3 f1),   du/dt = f1 / cos C.
//
// C(0) = atan2(υ2, υ1) keeps F′ positive. For υ1 < 0 the printed arctan(υ2 / υ1) describes the same fields
// with a decreasing F.
#include "metachron/paper/cauchy.hpp"

#include <fmt/format.h>

#include "paper/jet.hpp"
#include "paper/search.hpp"
#include "paper/table.hpp"
#include "support/error.hpp"
#include "support/types.hpp"

namespace metachron::paper {
namespace {

[[noreturn]] void refuse_data(const std::string& message) {
  throw Error(ExitCode::bad_input, "Cauchy problem: " + message);
}

void check_datum(const Function& datum, std::string_view name, Interval times) {
  if (!datum) refuse_data(fmt::format("the {} is empty", name));
  if (const auto t = find_degeneracy([&](double x) { return datum(x).value; }, times)) {
    refuse_data(fmt::format("the {} vanishes or is not finite at t = {:.6g}; the times must stop short of it",
                            name, *t));
  }
}

void check_data(const CauchyData& data) {
  const auto [first, last] = data.times;
  if (!(first <= 0 && last >= 0 && first < last && std::isfinite(last - first))) {
    refuse_data(fmt::format("the times [{}, {}] must be a finite interval that contains 0", first, last));
  }
  if (!std::isfinite(data.cross_velocity)) refuse_data("the cross velocity is not finite");
  check_datum(data.velocity, "velocity", data.times);
  check_datum(data.angular_velocity, "angular velocity", data.times);
  check_datum(data.curvature, "curvature", data.times);
}

/// The integral of a rate over time, with a given value at t = 0.
class Quadrature {
 public:
  Quadrature() = default;
  Quadrature(const std::function<double(double)>& rate, Interval times, double initial)
      : table_(Table([&](double t, std::span<double> values) { values[0] = rate(t); }, times, {1},
                     "Cauchy problem: the solution", "t")
                   .integral()),
        constant_(initial - table_.jet(0).value) {}

  Jet operator()(double t) const {
    Jet jet = table_.jet(t);
    jet.value += constant_;
    return jet;
  }

 private:
  Table table_;
  double constant_ = 0;
};

class Recovery {
 public:
  struct Jets {
    Jet a, c, f;
  };

  explicit Recovery(CauchyData data) : data_(std::move(data)) {
    const double initial_angle = std::atan2(data_.cross_velocity, data_.velocity(0).value);
    angle_ = Quadrature([&](double t) { return angle_rate(t).value; }, data_.times, initial_angle);
    check_angle(pi * std::round(initial_angle / pi));
    path_ = Quadrature([&](double t) { return data_.velocity(t).value / std::cos(angle_(t).value); },
                       data_.times, 0);
    range_ = {path_(data_.times.lower).value, path_(data_.times.upper).value};
  }

  Interval range() const { return range_; }

  Jets at(double u) const {
    if (!(u >= range_.lower && u <= range_.upper)) {
      refuse_data(fmt::format("u = {:.6g} is outside the range [{:.6g}, {:.6g}] that the data determine", u,
                              range_.lower, range_.upper));
    }
    const double t = invert(path_, u, data_.times);
    const Jet rate = angle_rate(t);
    const Jet c{angle_(t).value, rate.value, rate.first};
    const Jet cosine = compose({std::cos(c.value), -std::sin(c.value), -std::cos(c.value)}, c);
    const Jet slowness = cosine / data_.velocity(t);
    const Jet a = -data_.curvature(t) / (data_.angular_velocity(t) * slowness);
    const Jet f{t, slowness.value, slowness.first * slowness.value};
    return {compose(a, f), compose(c, f), f};
  }

 private:
  Jet angle_rate(double t) const {
    const Jet angular_velocity = data_.angular_velocity(t);
    return -(angular_velocity * angular_velocity) / (data_.curvature(t) * data_.velocity(t));
  }

  /// C is monotone, so it stays within a quarter turn of `centre` if it does so at both ends.
  void check_angle(double centre) const {
    for (const double end : {data_.times.lower, data_.times.upper}) {
      const double turn = angle_(end).value - centre;
      if (std::abs(turn) < pi / 2) continue;
      refuse_data(
          fmt::format("cos C reaches 0, and the velocity becomes infinite, at t = {:.6g}; the times must "
                      "stop short of it",
                      invert(angle_, centre + std::copysign(pi / 2, turn), data_.times)));
    }
  }

  CauchyData data_;
  Quadrature angle_;  ///< C(t)
  Quadrature path_;   ///< u(t)
  Interval range_;
};

}  // namespace

CauchySolution solve_cauchy(const CauchyData& data) {
  check_data(data);
  const auto recovery = std::make_shared<const Recovery>(data);
  CauchySolution solution;
  solution.a = [recovery](double u) { return recovery->at(u).a; };
  solution.c = [recovery](double u) { return recovery->at(u).c; };
  solution.f = [recovery](double y) { return recovery->at(y).f; };
  solution.range = recovery->range();
  return solution;
}

}  // namespace metachron::paper
